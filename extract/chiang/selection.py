"""Pass 3, first half: group one partition's rules by source side, then filter, rank and prune."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, inline, kernel

from ..bits import lowest
from ..corpus import Corpus, Side
from ..hashing import numbered
from ..prefetch import AHEAD, fetch_ahead
from ..tables import as_words, ranges, row_keys
from .counting import UNIT, CountedRules, side_totals
from .filtering import Filter, flag_matching
from .occurrences import Limits
from .shuffle import group_by
from .spelling import GAP, side_hashes, spelled, token_at, word_bits


class Pruning(NamedTuple):
    min_count: float
    min_gapped_seen: int  # occurrences that a rule with a gap needs
    max_rules: int  # per source side
    max_gapped_rules: int = 0  # per source side with one gap; half as many with two; 0: any


class Selection(NamedTuple):
    """The source sides that keep a rule, in sorted order, and those rules, best first."""

    sources: Array  # padded rows
    totals: Array  # per source side, before any pruning
    rule_counts: Array  # per source side
    rules: Array  # indices of counted rules
    lexical: Array  # [counted rule, side]: its lexical weights


@inline
def _lexical_weight(side: Side, extent: Record) -> float:
    words, weight = word_bits(extent), 0.0
    while words:
        weight, words = weight + token_at(side, extent, lowest(words)).lexical, words & (words - 1)
    return weight


@kernel
def _weigh(corpus: Corpus, occurrences: Array, kept: Array, out: Array) -> None:
    for index, rule in enumerate(kept):
        fetch_ahead(corpus, occurrences[kept[min(index + AHEAD, len(kept) - 1)]])
        out[rule, 0] = _lexical_weight(corpus.source, occurrences[rule].source)
        out[rule, 1] = _lexical_weight(corpus.target, occurrences[rule].target)


@inline
def _precedes(counts: Array, lexical: Array, places: Array, rule: int, other: int) -> bool:
    if counts[rule].count != counts[other].count:
        return bool(counts[rule].count > counts[other].count)
    weight, others = lexical[rule, 0] + lexical[rule, 1], lexical[other, 0] + lexical[other, 1]
    if weight != others:
        return bool(weight > others)
    for column in range(places.shape[1]):  # any order that partitioning cannot change
        if places[rule, column] != places[other, column]:
            return bool(places[rule, column] < places[other, column])
    return False


@kernel
def _rank(counts: Array, lexical: Array, places: Array, offsets: Array, order: Array) -> None:
    """Shell sort each source side's rules: by count, then by lexical weight."""
    for source in range(len(offsets) - 1):
        rules, stride = order[offsets[source] : offsets[source + 1]], 1
        while 9 * stride < len(rules):
            stride = 3 * stride + 1
        while stride:
            for hole in range(stride, len(rules)):
                rule, free = rules[hole], hole
                while free >= stride and _precedes(
                    counts, lexical, places, rule, rules[free - stride]
                ):
                    rules[free], free = rules[free - stride], free - stride
                rules[free] = rule
            stride //= 3


def lexical_weights(corpus: Corpus, occurrences: Array, kept: Array) -> Array:
    """The lexical weights as [occurrence, side], filled in only for those that are `kept`."""
    weights = np.empty((len(occurrences), 2), np.float32)
    _weigh(corpus, occurrences, kept, weights)
    return weights


def _most_rules(pruning: Pruning, sources: Array) -> Array | int:
    if not (gapped := pruning.max_gapped_rules):
        return pruning.max_rules
    by_gaps = np.minimum([pruning.max_rules, gapped, max(gapped // 2, 1)], pruning.max_rules)
    return by_gaps[(sources == GAP).sum(axis=1)]


def select_rules(
    corpus: Corpus, limits: Limits, rules: CountedRules, pruning: Pruning, texts: Filter | None
) -> Selection:
    source_of, firsts = numbered(side_hashes(corpus, limits, rules.occurrences, by_source=True))
    sources = spelled(corpus, limits, rules.occurrences.take(firsts), by_source=True)
    count = len(sources)
    totals = side_totals(rules.counts, source_of, count)

    # Shares are rounded down, by less than one unit each.
    keep = rules.counts["count"] + rules.counts["seen"] >= pruning.min_count * UNIT
    keep &= (rules.occurrences["gaps"] == 0) | (rules.counts["seen"] >= pruning.min_gapped_seen)
    if texts is not None:
        wanted = np.empty(count, np.bool_)
        flag_matching(texts, sources, wanted)
        keep &= wanted[source_of]
    kept = np.flatnonzero(keep)

    live = np.flatnonzero(np.bincount(source_of[kept], minlength=count))
    live = live[np.argsort(row_keys(sources.take(live, axis=0)))]
    place = np.empty(count, np.int64)
    place[live] = np.arange(len(live))
    (order,), offsets = group_by([kept], place[source_of[kept]], len(live))
    lexical = lexical_weights(corpus, rules.occurrences, kept)
    _rank(rules.counts, lexical, as_words(rules.occurrences), offsets, order)

    sources, rule_counts = sources.take(live, axis=0), np.diff(offsets)
    if (rule_counts > (most := _most_rules(pruning, sources))).any():
        rule_counts = np.minimum(rule_counts, most)
        order = order[ranges(offsets[:-1], rule_counts)]
    return Selection(sources, totals.take(live), rule_counts, order, lexical)
