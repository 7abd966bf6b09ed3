"""Pass 3, first half: group one partition's rules by source side, then filter, rank and prune."""

from typing import NamedTuple

import numpy as np

from .corpus import Corpus, Side
from .counting import TOTALS, UNIT, CountedRules
from .filtering import Filter, mark_matching
from .jit import Array, Record, inline, kernel
from .occurrences import Limits
from .prefetch import AHEAD, fetch_ahead
from .shuffle import group_by
from .spelling import intern, is_word, new_slots, position_of, shape_of, spell, symbol_count
from .tables import as_words, row_keys


class Pruning(NamedTuple):
    min_count: float
    min_gapped_seen: int  # occurrences that a rule with a gap needs
    max_rules: int  # per source side


class Selection(NamedTuple):
    """The source sides that keep a rule, in sorted order, and those rules, best first."""

    sources: Array  # padded rows
    totals: Array  # per source side, before any pruning
    rule_counts: Array  # per source side
    rules: Array  # indices of counted rules
    lexical: Array  # [counted rule, side]: its lexical weights


@kernel
def _group_sources(
    corpus: Corpus,
    rules: CountedRules,
    slots: Array,
    sources: Array,
    totals: Array,
    source_of: Array,
) -> int:
    count = 0
    for index, counts in enumerate(rules.counts):
        fetch_ahead(corpus, rules.occurrences[min(index + AHEAD, len(rules.counts) - 1)])
        spell(corpus.source, rules.occurrences[index].source, sources[count])
        source = source_of[index] = intern(sources, slots, count)
        count += source == count
        totals[source].count += counts.count
        totals[source].mass += counts.count // counts.seen
        totals[source].seen += counts.seen
    return count


@inline
def _lexical_weight(side: Side, extent: Record) -> float:
    shape, weight = shape_of(extent), 0.0
    for symbol in range(symbol_count(shape)):
        weight += side.tokens[position_of(extent, shape, symbol)].lexical * is_word(shape, symbol)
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
    """[occurrence, side], filled in only for those that are `kept`."""
    weights = np.empty((len(occurrences), 2), np.float32)
    _weigh(corpus, occurrences, kept, weights)
    return weights


def select_rules(
    corpus: Corpus, limits: Limits, rules: CountedRules, pruning: Pruning, texts: Filter | None
) -> Selection:
    size = len(rules.counts)
    sources, totals = np.empty((size, limits.max_symbols), np.int32), np.zeros(size, TOTALS)
    source_of = np.empty(size, np.int64)
    count = _group_sources(corpus, rules, new_slots(size), sources, totals, source_of)

    # Shares are rounded down, by less than one unit each.
    keep = rules.counts["count"] + rules.counts["seen"] >= pruning.min_count * UNIT
    keep &= (rules.occurrences["gaps"] == 0) | (rules.counts["seen"] >= pruning.min_gapped_seen)
    if texts is not None:
        wanted = np.empty(count, np.bool_)
        mark_matching(texts, sources[:count], wanted)
        keep &= wanted[source_of]
    kept = np.flatnonzero(keep)

    live = np.flatnonzero(np.bincount(source_of[kept], minlength=count))
    live = live[np.argsort(row_keys(sources.take(live, axis=0)))]
    place = np.empty(count, np.int64)
    place[live] = np.arange(len(live))
    (order,), offsets = group_by([kept], place[source_of[kept]], len(live))
    lexical = lexical_weights(corpus, rules.occurrences, kept)
    _rank(rules.counts, lexical, as_words(rules.occurrences), offsets, order)

    rule_counts = np.diff(offsets)
    if rule_counts.max(initial=0) > pruning.max_rules:
        ranks = np.arange(len(order)) - np.repeat(offsets[:-1], rule_counts)
        order = order[ranks < pruning.max_rules]
        rule_counts = np.minimum(rule_counts, pruning.max_rules)
    return Selection(sources.take(live, axis=0), totals.take(live), rule_counts, order, lexical)
