"""The scored rules of some patterns: from the index, from its corpus, and from the lessons.

Without lessons they are exactly those that `chiang/passes.py` gives. A lesson's occurrences are
added to the counts of the corpus. Of a source side's matches in the lessons only the latest are
used.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array

from ..chiang.counting import TOTALS, UNIT, count_rules, rule_hashes
from ..chiang.occurrences import Limits
from ..chiang.scoring import RuleBlock, score_rules
from ..chiang.selection import Pruning, Selection, lexical_weights, select_rules
from ..chiang.spelling import side_hashes
from ..corpus import Corpus
from ..hashing import row_hashes
from .index import RuleIndex, SideRules, add_target_totals, joined, stored_rules
from .patterns import CORPUS, LESSONS, Patterns
from .targeted import SideOccurrences, extract_sides

_LATEST_MATCHES = 12
_FADING = 0.7  # what a match in the lessons weighs, against the next later one of the same side


class FoundRules(NamedTuple):
    """Scored rules. Those of one pattern stand together, and the block has no source sides."""

    patterns: Array
    block: RuleBlock
    shares: Array  # per rule: how much of its side's matches in the lessons speak for it


def _places_in(keys: Array, wanted: Array) -> tuple[Array, Array]:
    """Which of `wanted` are among the distinct `keys`, and where."""
    if not len(keys):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    order = np.argsort(keys)
    places = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    found = np.flatnonzero(keys[places] == wanted)
    return found, places[found]


def _extract(
    corpus: Corpus, limits: Limits, patterns: Patterns, numbers: Array, text: int
) -> tuple[SideOccurrences, Array]:
    """The occurrences in one text, and the patterns that their origins index."""
    entries = patterns.entries[numbers]
    starts, ends = entries["first_match"][:, text], entries["end_match"][:, text]
    listed = np.flatnonzero((starts >= 0) & (starts < ends))
    matches, numbers = (patterns.matches, starts[listed], ends[listed]), numbers[listed]
    turns = _LATEST_MATCHES if text == LESSONS else len(patterns.matches)
    return extract_sides(corpus, limits, patterns.rows[numbers], matches, turns), numbers


def _counted(
    corpus: Corpus,
    limits: Limits,
    pruning: Pruning,
    found: SideOccurrences,
    sides: tuple[Array, Array],
) -> SideRules:
    """Count and prune the rules of some occurrences, and group them by pattern.

    `sides` are the numbers and the rows of the patterns that the occurrences have.
    """
    counted = count_rules(corpus, limits, found.occurrences)
    chosen = select_rules(corpus, limits, counted, pruning, None)
    numbers = sides[0][_places_in(row_hashes(sides[1]), row_hashes(chosen.sources))[1]]
    return SideRules(numbers, chosen.totals, chosen.rule_counts, counted.take(chosen.rules))


def _corpus_rules(index: RuleIndex, patterns: Patterns, numbers: Array) -> SideRules:
    stored = stored_rules(index, patterns.rows[numbers])
    rare = np.delete(numbers, stored.sides)
    found, rare = _extract(index.corpus, index.limits, patterns, rare, CORPUS)
    counted = _counted(
        index.corpus, index.limits, index.pruning, found, (rare, patterns.rows[rare])
    )
    return joined([stored._replace(sides=numbers[stored.sides]), counted])


def _scored(index: RuleIndex, corpus: Corpus, found: SideRules, shares: Array) -> FoundRules:
    every, no_sides = np.arange(len(shares)), np.empty((0, 1), np.int32)
    lexical = lexical_weights(corpus, found.rules.occurrences, every)
    chosen = Selection(no_sides, found.totals, found.rule_counts, every, lexical)
    block = score_rules(
        corpus, index.limits, found.rules, chosen, index.smoothing, index.log_syntax
    )
    return FoundRules(found.sides, block, shares)


def _rule_keys(found: SideRules, targets: Array) -> Array:
    """A hash for each rule, which is equal for the same rule in the corpus and in the lessons."""
    return rule_hashes(found.rules.occurrences, np.repeat(found.sides, found.rule_counts), targets)


class _LessonRules(NamedTuple):
    found: SideRules
    targets: Array  # hashed
    keys: Array
    shares: Array


def _lesson_rules(
    index: RuleIndex, lessons: Corpus, patterns: Patterns, numbers: Array
) -> _LessonRules:
    limits = index.limits
    found, numbers = _extract(lessons, limits, patterns, numbers, LESSONS)
    keep_all = Pruning(0.0, 1, index.pruning.max_rules)
    taught = _counted(lessons, limits, keep_all, found, (numbers, patterns.rows[numbers]))
    targets = side_hashes(lessons, limits, taught.rules.occurrences, by_source=False)
    keys = _rule_keys(taught, targets)

    sides, votes = found.origins["side"], _FADING ** found.origins["turn"]
    votes /= np.bincount(sides, votes)[sides]
    each_target = side_hashes(lessons, limits, found.occurrences, by_source=False)
    voters, rules = _places_in(keys, rule_hashes(found.occurrences, numbers[sides], each_target))
    return _LessonRules(taught, targets, keys, np.bincount(rules, votes[voters], len(keys)))


def _add_to_targets(counts: Array, rules: Array, added: Array) -> None:
    counts["target_count"][rules] += added["count"] / UNIT
    counts["target_mass"][rules] += added["count"] // added["seen"] / UNIT
    counts["target_seen"][rules] += added["seen"]


def _only_taught(index: RuleIndex, taught: _LessonRules, is_new: Array) -> SideRules:
    """The rules that the corpus lacks. They have no trees, so their soft syntax is average."""
    found, rules = taught.found, taught.found.rules.take(np.flatnonzero(is_new))
    in_corpus = add_target_totals(index, taught.targets[is_new], rules.counts)
    _add_to_targets(rules.counts, in_corpus, rules.counts[in_corpus])
    known = index.rules.syntax.distinct[:1000].view(np.float32)
    syntax = np.tile(known.sum(axis=0) / np.float32(max(len(known), 1)), (len(rules.counts), 1))
    sides = np.repeat(np.arange(len(found.sides)), found.rule_counts)
    sizes = np.bincount(sides[is_new], minlength=len(found.sides))
    return found._replace(rule_counts=sizes, rules=rules._replace(syntax=syntax))


def rules_of_patterns(
    index: RuleIndex, lessons: Corpus, patterns: Patterns, numbers: Array
) -> list[FoundRules]:
    """The rules that the corpus has and then, if there are lessons, those that only they have."""
    known = _corpus_rules(index, patterns, numbers)
    occurrences, counts, _ = known.rules
    targets = side_hashes(index.corpus, index.limits, occurrences, by_source=False)
    add_target_totals(index, targets, counts)
    shares = np.zeros(len(counts))
    if not len(lessons.source.tokens):
        return [_scored(index, index.corpus, known, shares)]

    taught = _lesson_rules(index, lessons, patterns, numbers)
    theirs, ours = _places_in(known.sides, taught.found.sides)
    for name in TOTALS.names or ():
        known.totals[name][ours] += taught.found.totals[name][theirs]
    taught.found.totals[theirs] = known.totals[ours]

    keys = _rule_keys(known, targets)
    theirs, ours = _places_in(keys, taught.keys)
    added, shares[ours] = taught.found.rules.counts[theirs], taught.shares[theirs]
    counts["count"][ours] += added["count"]
    counts["seen"][ours] += added["seen"]
    _add_to_targets(counts, ours, added)

    is_new = np.ones(len(taught.keys), bool)
    is_new[theirs] = False
    return [
        _scored(index, index.corpus, known, shares),
        _scored(index, lessons, _only_taught(index, taught, is_new), taught.shares[is_new]),
    ]
