"""Pass 3, second half: the selected rules' target sides, links and feature values."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from .corpus import Corpus, Side
from .counting import UNIT, CountedRules
from .jit import Array, Record, inline, kernel
from .occurrences import Limits
from .prefetch import AHEAD, fetch_ahead, fetch_row
from .selection import Selection
from .smoothing import Smoothing, log_probability
from .spelling import (
    GAP,
    PADDING,
    is_word,
    link_masks,
    position_of,
    shape_of,
    spell,
    symbol_count,
)

# The columns of every grammar. Soft syntax follows them where there are trees.
FEATURES = (
    *("PhraseEgivenF", "PhraseFgivenE", "LexEgivenF", "LexFgivenE", "RuleCount"),
    *("CountEF", "CountF", "IsSingletonFE", "IsSingletonF", "IsSingletonE"),
    *("UnalignedSource", "UnalignedTarget"),
    *("Hierarchical", "OneNT", "TwoNT", "Paste", "Swap"),
)
PHRASE_E_GIVEN_F, PHRASE_F_GIVEN_E, LEX_E_GIVEN_F, LEX_F_GIVEN_E, RULE_COUNT = range(5)
COUNT_EF, COUNT_F, SINGLETON_FE, SINGLETON_F, SINGLETON_E = range(5, 10)
UNALIGNED_SOURCE, UNALIGNED_TARGET = range(10, 12)
HIERARCHICAL, ONE_NT, TWO_NT, PASTE, SWAP, FIRST_SYNTAX = range(12, 18)
SYNTAX_FLOOR = 0.01


class RuleBlock(NamedTuple):
    """Some source sides in sorted order, with all their rules. Lengths delimit the symbols."""

    source_lengths: Array
    sources: Array  # words, and -1 for a gap
    rule_counts: Array  # per source side
    target_lengths: Array
    targets: Array  # words, and -1 and -2 for the first and second gap of the source
    link_counts: Array
    links: Array  # rows of source symbol and target symbol
    features: Array


@inline
def _is_paste(occurrence: Record) -> bool:
    source, target, paste = occurrence.source, occurrence.target, False
    for gap in range(occurrence.gaps):
        paste |= source.gap_starts[gap] == 0 and target.gap_starts[gap] == 0
        paste |= (
            source.gap_starts[gap] + source.gap_lengths[gap] == source.length
            and target.gap_starts[gap] + target.gap_lengths[gap] == target.length
        )
    return paste


@inline
def _count_features(smoothing: Smoothing, counts: Record, totals: Record, row: Array) -> None:
    count, source = counts.count / UNIT, (totals.count / UNIT, totals.mass / UNIT)
    target = float(counts.target_count), float(counts.target_mass)
    row[PHRASE_E_GIVEN_F] = log_probability(smoothing, count, counts.seen, source, target[1])
    row[PHRASE_F_GIVEN_E] = log_probability(smoothing, count, counts.seen, target, source[1])
    row[COUNT_EF] = np.log10(1 + count)
    row[SINGLETON_FE], row[SINGLETON_F] = counts.seen == 1, totals.seen == 1
    row[SINGLETON_E] = counts.target_seen == 1


@inline
def _shape_features(occurrence: Record, row: Array) -> None:
    row[RULE_COUNT], row[HIERARCHICAL] = 1, occurrence.gaps > 0
    row[ONE_NT], row[TWO_NT] = occurrence.gaps == 1, occurrence.gaps == 2
    row[PASTE], row[SWAP] = _is_paste(occurrence), occurrence.swapped


@inline
def _unaligned(side: Side, extent: Record) -> int:
    shape, count = shape_of(extent), 0
    for symbol in range(symbol_count(shape)):
        count += is_word(shape, symbol) & (
            side.tokens[position_of(extent, shape, symbol)].links == 0
        )
    return count


@inline
def _write_target(side: Side, occurrence: Record, row: Array) -> int:
    spell(side, occurrence.target, row)
    left, _, right, _, symbols = shape_of(occurrence.target)
    if occurrence.gaps == 2:
        row[left if occurrence.swapped else right] = GAP - 1
    return symbols


@inline
def _write_links(masks: Array, links: Array, end: int) -> int:
    for source in range(len(masks)):
        mask = masks[source]
        while mask:
            links[end, 0], links[end, 1] = source, trailing_zeros(mask)
            mask, end = mask & (mask - 1), end + 1
    return end


@inline
def _fetch_rule(rules: CountedRules, chosen: Selection, rule: int) -> None:
    fetch_row(rules.occurrences, rule)
    fetch_row(rules.counts, rule)
    fetch_row(rules.syntax, rule)
    fetch_row(chosen.lexical, rule)


@kernel
def _score(
    corpus: Corpus,
    rules: CountedRules,
    chosen: Selection,
    smoothing: Smoothing,
    width: int,
    masks: Array,
    out: RuleBlock,
) -> None:
    index, symbols, links, last = 0, 0, 0, len(chosen.rules) - 1
    for source, totals in enumerate(chosen.totals):
        source_count = np.log10(1 + totals.count / UNIT)
        for rule in chosen.rules[index : index + chosen.rule_counts[source]]:
            _fetch_rule(rules, chosen, chosen.rules[min(index + 2 * AHEAD, last)])
            fetch_ahead(corpus, rules.occurrences[chosen.rules[min(index + AHEAD, last)]])
            occurrence, row = rules.occurrences[rule], out.features[index]
            _count_features(smoothing, rules.counts[rule], totals, row)
            _shape_features(occurrence, row)
            row[COUNT_F] = source_count
            row[LEX_F_GIVEN_E], row[LEX_E_GIVEN_F] = (
                chosen.lexical[rule, 0],
                chosen.lexical[rule, 1],
            )
            for column in range(rules.syntax.shape[1]):
                row[FIRST_SYNTAX + column] = rules.syntax[rule, column]
            row[UNALIGNED_SOURCE] = _unaligned(corpus.source, occurrence.source)
            row[UNALIGNED_TARGET] = _unaligned(corpus.target, occurrence.target)
            target = out.targets[symbols : symbols + width]
            out.target_lengths[index] = _write_target(corpus.target, occurrence, target)
            symbols += out.target_lengths[index]
            link_masks(corpus, occurrence, masks)
            before, links = links, _write_links(masks, out.links, links)
            out.link_counts[index], index = links - before, index + 1


def score_rules(
    corpus: Corpus,
    limits: Limits,
    rules: CountedRules,
    chosen: Selection,
    smoothing: Smoothing,
    log_syntax: bool,
) -> RuleBlock:
    size, filled = len(chosen.rules), chosen.sources != PADDING
    # Room for the worst case costs nothing: pages that stay untouched are never allocated.
    out = RuleBlock(
        source_lengths=filled.sum(axis=1),
        sources=chosen.sources[filled],
        rule_counts=chosen.rule_counts,
        target_lengths=np.empty(size, np.int32),
        targets=np.empty(size * limits.max_phrase, np.int32),
        link_counts=np.empty(size, np.int32),
        links=np.empty((size * limits.max_phrase * limits.max_symbols, 2), np.uint8),
        features=np.empty((size, FIRST_SYNTAX + rules.syntax.shape[1]), np.float32),
    )
    masks = np.empty(limits.max_symbols, np.int64)
    _score(corpus, rules, chosen, smoothing, limits.max_phrase, masks, out)
    if log_syntax:
        syntax = out.features[:, FIRST_SYNTAX:]
        np.log10(np.maximum(syntax, SYNTAX_FLOOR), out=syntax)
    return out._replace(
        targets=out.targets[: out.target_lengths.sum()], links=out.links[: out.link_counts.sum()]
    )
