"""Pass 3, second half: the selected rules' target sides, links and feature values."""

from typing import NamedTuple

import numpy as np

from extract.corpus import Corpus
from extract.counting import UNIT, CountedRules
from extract.jit import Array, Record, inline, kernel
from extract.occurrences import Limits
from extract.selection import Selection
from extract.smoothing import Smoothing, log_probability
from extract.spelling import PADDING, link_masks, locate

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
def _unaligned(aligned: Array, positions: Array) -> int:
    count = 0
    for position in positions:
        count += position >= 0 and not aligned[position]
    return count


@inline
def _write_links(masks: Array, symbols: int, links: Array, end: int) -> int:
    for source in range(len(masks)):
        for target in range(symbols if masks[source] else 0):
            links[end, 0], links[end, 1] = source, target
            end += masks[source] >> target & 1
    return end


@kernel
def _score(
    corpus: Corpus,
    rules: CountedRules,
    chosen: Selection,
    smoothing: Smoothing,
    scratch: tuple[Array, Array],
    out: RuleBlock,
) -> None:
    positions, masks = scratch
    index = symbols = links = 0
    for source, totals in enumerate(chosen.totals):
        source_count = np.log10(1 + totals.count / UNIT)
        for rule in chosen.rules[index : index + chosen.rule_counts[source]]:
            occurrence, row = rules.occurrences[rule], out.features[index]
            _count_features(smoothing, rules.counts[rule], totals, row)
            _shape_features(occurrence, row)
            row[COUNT_F] = source_count
            row[LEX_F_GIVEN_E], row[LEX_E_GIVEN_F] = chosen.lexical[rule, 0], chosen.lexical[rule, 1]
            for column in range(rules.syntax.shape[1]):
                row[FIRST_SYNTAX + column] = rules.syntax[rule, column]
            length = locate(occurrence.source, positions)
            row[UNALIGNED_SOURCE] = _unaligned(corpus.source.aligned, positions[:length])
            length = out.target_lengths[index] = locate(occurrence.target, positions)
            row[UNALIGNED_TARGET] = _unaligned(corpus.target.aligned, positions[:length])
            for position in positions[:length]:
                out.targets[symbols] = corpus.target.words[position] if position >= 0 else position
                symbols += 1
            link_masks(corpus, occurrence, positions, masks)
            before, links = links, _write_links(masks, length, out.links, links)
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
        links=np.empty((size * limits.max_phrase * limits.max_symbols + 1, 2), np.uint8),
        features=np.empty((size, FIRST_SYNTAX + rules.syntax.shape[1]), np.float32),
    )
    scratch = np.empty(limits.max_phrase, np.int64), np.empty(limits.max_symbols, np.int32)
    _score(corpus, rules, chosen, smoothing, scratch, out)
    if log_syntax:
        syntax = out.features[:, FIRST_SYNTAX:]
        np.log10(np.maximum(syntax, SYNTAX_FLOOR), out=syntax)
    return out._replace(
        targets=out.targets[: out.target_lengths.sum()], links=out.links[: out.link_counts.sum()]
    )
