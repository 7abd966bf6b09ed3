"""Pass 3, second half: the selected rules' target sides, links and feature values."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, fetch_row, inline, kernel, wide

from ..bits import count_below, lowest
from ..corpus import Corpus, Side
from ..prefetch import AHEAD, fetch_ahead
from ..smoothing import Smoothing, log10, log_probability
from ..syntax import VARIANTS
from .counting import UNIT, CountedRules
from .occurrences import Limits
from .selection import Selection
from .spelling import GAP, PADDING, first_symbol, linked_bits, symbol_bits, token_at, word_bits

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
    row[COUNT_EF] = log10(1 + count)
    row[SINGLETON_FE], row[SINGLETON_F] = counts.seen == 1, totals.seen == 1
    row[SINGLETON_E] = counts.target_seen == 1


@inline
def _shape_features(occurrence: Record, row: Array) -> None:
    row[RULE_COUNT], row[HIERARCHICAL] = 1, occurrence.gaps > 0
    row[ONE_NT], row[TWO_NT] = occurrence.gaps == 1, occurrence.gaps == 2
    row[PASTE], row[SWAP] = _is_paste(occurrence), occurrence.swapped


@inline
def _write_target(side: Side, occurrence: Record, targets: Array, start: int) -> int:
    """Write a rule's target symbols from `targets[start]` on, and return where they end."""
    extent, end = occurrence.target, start
    words, symbols = word_bits(extent), symbol_bits(extent)
    second_gap = wide(occurrence.gaps == 2) << extent.gap_starts[1]
    while symbols:
        symbol = first_symbol(side, extent, words, symbols)
        targets[end] = GAP - 1 if symbols & -symbols == second_gap else symbol
        symbols, end = symbols & (symbols - 1), end + 1
    return end


@inline
def _write_links(side: Side, occurrence: Record, links: Array, end: int, row: Array) -> int:
    """Write a rule's links, and return where they end. Unaligned words are counted in `row`."""
    source, target = occurrence.source, occurrence.target
    words, unaligned_target, unaligned = word_bits(source), word_bits(target), 0
    source_symbols, target_symbols = symbol_bits(source), symbol_bits(target)
    while words:
        linked = linked_bits(token_at(side, source, lowest(words)), target)
        unaligned, unaligned_target = unaligned + (linked == 0), unaligned_target & ~linked
        while linked:
            links[end, 0] = count_below(source_symbols, lowest(words))
            links[end, 1] = count_below(target_symbols, lowest(linked))
            linked, end = linked & (linked - 1), end + 1
        words &= words - 1
    row[UNALIGNED_SOURCE] = unaligned
    row[UNALIGNED_TARGET] = count_below(unaligned_target, target.length)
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
    out: RuleBlock,
) -> None:
    index, symbols, links, last = 0, 0, 0, len(chosen.rules) - 1
    for source, totals in enumerate(chosen.totals):
        source_count = log10(1 + totals.count / UNIT)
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
            end = _write_target(corpus.target, occurrence, out.targets, symbols)
            out.target_lengths[index], symbols = end - symbols, end
            end = _write_links(corpus.source, occurrence, out.links, links, row)
            out.link_counts[index], links = end - links, end
            index += 1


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
    _score(corpus, rules, chosen, smoothing, out)
    if log_syntax:
        syntax = out.features[:, FIRST_SYNTAX:]
        np.log10(np.maximum(syntax, SYNTAX_FLOOR), out=syntax)
    return out._replace(
        targets=out.targets[: out.target_lengths.sum()], links=out.links[: out.link_counts.sum()]
    )


def feature_names(corpus: Corpus) -> list[str]:
    """Name the columns that `score_rules` gives the rules of this corpus."""
    sides = {"Source": corpus.source, "Target": corpus.target}
    parsed = [name for name, side in sides.items() if len(side.distances)]
    return [*FEATURES, *(f"{name}Syntax{kind}" for name in parsed for kind in VARIANTS)]
