"""What a model keeps in place of a grammar, and how it is packed.

Most source sides are rare, and their rules are extracted when a sentence needs them. Two things
would be slow to find then, so the whole extractor counts them once:

* the rules of source sides that occur often, or that have only frequent runs of words;
* the totals of target sides, for p(f|e). A target side with only one rule needs no entry.

A stored rule is no more than a place in the corpus where it occurs, and its counts.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array

from ..chiang.counting import COUNTS, TOTALS, UNIT, CountedRules
from ..chiang.occurrences import OCCURRENCE, Limits
from ..chiang.selection import Pruning, Selection
from ..chiang.spelling import PADDING, side_hashes, spelled
from ..corpus import Corpus
from ..hashing import numbered, row_hashes
from ..smoothing import Smoothing
from ..tables import CodedRows, HashIndex, coded, hash_index, pack, ranges, stacked, unpack
from .suffixes import SuffixArray, all_runs_frequent

_RULE_COUNT = np.dtype([("count", "i8"), ("seen", "u4")])
_SIDE_TOTAL = np.dtype([("count", "i8"), ("mass", "i8"), ("seen", "u4")])
_TARGET_TOTAL = np.dtype([("target_count", "f4"), ("target_mass", "f4")])
_SIDE_FIELDS = {"source": "gaps", "target": "swapped"}  # what is stored with each side's extent


class Extents(NamedTuple):
    """One side of many occurrences."""

    starts: Array  # packed
    shapes: CodedRows  # occurrences that are 0 but for this side's lengths and gaps


class StoredRules(NamedTuple):
    source: Extents
    target: Extents
    counts: CodedRows
    syntax: CodedRows


class StoredSides(NamedTuple):
    hashes: HashIndex
    first_rules: Array  # packed; per side, and one more
    totals: CodedRows


class TargetTotals(NamedTuple):
    hashes: HashIndex
    totals: CodedRows


class RuleIndex(NamedTuple):
    corpus: Corpus
    suffixes: SuffixArray
    sides: StoredSides
    rules: StoredRules
    targets: TargetTotals
    lone_words: Array  # the source words that have a rule by themselves
    limits: Limits
    pruning: Pruning
    smoothing: Smoothing
    log_syntax: bool


class SideRules(NamedTuple):
    """Some source sides with their rules, which stand side by side in the same order."""

    sides: Array  # a number or a hash for each
    totals: Array
    rule_counts: Array
    rules: CountedRules


def joined(parts: Sequence[SideRules]) -> SideRules:
    *per_side, rules = zip(*parts, strict=True)
    columns = map(stacked, zip(*rules, strict=True))
    sides, totals, counts = map(stacked, per_side)
    return SideRules(sides, totals, counts, CountedRules(*columns))


class IndexPart(NamedTuple):
    """What one task of pass 3 adds to an index."""

    stored: SideRules  # by their hashes
    target_hashes: Array
    target_totals: Array
    lone_words: Array
    rules: int  # stored or not


def _fields(rows: Array, kind: np.dtype[np.generic]) -> Array:
    copy = np.empty(len(rows), kind)
    for name in kind.names or ():
        copy[name] = rows[name]
    return copy


def index_part(
    corpus: Corpus,
    suffixes: SuffixArray,
    limits: Limits,
    counted: CountedRules,
    chosen: Selection,
    most_seen: int,
) -> IndexPart:
    """Collect what one partition's rules add to an index.

    The rules of a side are stored if it occurs over `most_seen` times, or has only frequent runs.
    """
    is_stored = (chosen.totals["seen"] > most_seen) | all_runs_frequent(suffixes, chosen.sources)
    stored = SideRules(
        row_hashes(chosen.sources[is_stored]),
        chosen.totals[is_stored],
        chosen.rule_counts[is_stored],
        counted.take(chosen.rules[np.repeat(is_stored, chosen.rule_counts)]),
    )
    shares_target = counted.counts["target_seen"] != counted.counts["seen"]
    sharing = counted.take(chosen.rules[shares_target[chosen.rules]])
    hashes = side_hashes(corpus, limits, sharing.occurrences, by_source=False)
    firsts = numbered(hashes)[1]
    totals = _fields(sharing.counts[firsts], _TARGET_TOTAL)
    lone_words = chosen.sources[(chosen.sources[:, 1:] == PADDING).all(axis=1), 0]
    return IndexPart(stored, hashes[firsts], totals, lone_words, len(chosen.rules))


def _pack_extents(occurrences: Array, side: str) -> Extents:
    shapes = np.zeros(len(occurrences), OCCURRENCE)
    for name in (side, _SIDE_FIELDS[side]):
        shapes[name] = occurrences[name]
    shapes[side]["start"] = 0
    return Extents(pack(occurrences[side]["start"]), coded(shapes))


def pack_sides(parts: Sequence[IndexPart]) -> tuple[StoredSides, StoredRules]:
    hashes, totals, counts, rules = joined([part.stored for part in parts])
    order = np.argsort(hashes, kind="stable")
    rules = rules.take(ranges((np.cumsum(counts) - counts)[order], counts[order]))
    first_rules = np.append(0, np.cumsum(counts[order]))
    source, target = (_pack_extents(rules.occurrences, side) for side in ("source", "target"))
    return (
        StoredSides(
            hash_index(hashes[order]), pack(first_rules), coded(_fields(totals[order], _SIDE_TOTAL))
        ),
        StoredRules(source, target, coded(_fields(rules.counts, _RULE_COUNT)), coded(rules.syntax)),
    )


def pack_targets(parts: Sequence[IndexPart]) -> TargetTotals:
    hashes = np.concatenate([part.target_hashes for part in parts])
    order = np.argsort(hashes)
    hashes = hashes[order]
    is_new = np.diff(hashes, prepend=-1) != 0
    totals = stacked([part.target_totals for part in parts]).take(order[is_new])
    return TargetTotals(hash_index(hashes[is_new]), coded(totals))


def _occurrences(rules: StoredRules, places: Array) -> Array:
    words = np.dtype(np.uint32)
    both = rules.source.shapes.take(places, words) | rules.target.shapes.take(places, words)
    found: Array = both.view(OCCURRENCE)
    found["source"]["start"] = unpack(rules.source.starts, places)
    found["target"]["start"] = unpack(rules.target.starts, places)
    return found


def stored_rules(index: RuleIndex, sides: Array) -> SideRules:
    """The rules of those padded rows that are stored, without their targets' totals."""
    asked, entries = index.sides.hashes.find(row_hashes(sides))
    firsts = unpack(index.sides.first_rules, entries)
    spelling = spelled(index.corpus, index.limits, _occurrences(index.rules, firsts), True)
    is_same = (spelling == sides[asked]).all(axis=1)  # a hash can mislead
    asked, entries, firsts = asked[is_same], entries[is_same], firsts[is_same]
    sizes = unpack(index.sides.first_rules, entries + 1) - firsts
    places = ranges(firsts, sizes)
    counts, own = np.zeros(len(places), COUNTS), index.rules.counts.take(places, _RULE_COUNT)
    counts["count"], counts["seen"] = own["count"], own["seen"]
    syntax = index.rules.syntax.take(places, np.dtype(np.float32))
    syntax = syntax.reshape(len(places), index.rules.syntax.distinct.shape[1])
    rules = CountedRules(_occurrences(index.rules, places), counts, syntax)
    return SideRules(
        asked, _fields(index.sides.totals.take(entries, _SIDE_TOTAL), TOTALS), sizes, rules
    )


def add_target_totals(index: RuleIndex, targets: Array, counts: Array) -> Array:
    """Fill in the `counts` of rules given the hashes of their target sides.

    Returns the rules whose target side has an entry.
    """
    counts["target_count"] = counts["count"] / UNIT
    counts["target_mass"] = counts["count"] // counts["seen"] / UNIT
    counts["target_seen"] = counts["seen"]
    rules, entries = index.targets.hashes.find(targets)
    totals = index.targets.totals.take(entries, _TARGET_TOTAL)
    for name in _TARGET_TOTAL.names or ():
        counts[name][rules] = totals[name]
    counts["target_seen"][rules] += 1  # it matters only whether this is 1
    return rules
