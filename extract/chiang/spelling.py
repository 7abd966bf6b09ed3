"""Reading a rule back from where it occurs: as a row of symbols, or as the hash of that row."""

import numpy as np

from hiero.base.jit import Array, Record, inline, kernel, wide

from ..bits import count_below, lowest, run_of
from ..corpus import Corpus, Side
from ..hashing import SEED, finished, mix
from ..prefetch import AHEAD, fetch_ahead, fetch_side
from .occurrences import Limits

GAP = -1  # gaps are not numbered, as in Moses' marginals
PADDING = GAP - 1  # sorts before any symbol, so a prefix comes before its extensions
_KEY_SYMBOLS, _KEY_BITS = 3, 21


@inline
def word_bits(extent: Record) -> int:
    """A bit for each word of a side that is not in a gap. Bit 0 is the side's first position."""
    gaps = run_of(extent.gap_starts[0], extent.gap_lengths[0])
    return run_of(0, extent.length) & ~(gaps | run_of(extent.gap_starts[1], extent.gap_lengths[1]))


@inline
def symbol_bits(extent: Record) -> int:
    """A bit for each symbol of a side: each word outside a gap, and each gap's first position."""
    first = wide(extent.gap_lengths[0] > 0) << extent.gap_starts[0]
    return word_bits(extent) | first | wide(extent.gap_lengths[1] > 0) << extent.gap_starts[1]


@inline
def token_at(side: Side, extent: Record, offset: int) -> Record:
    return side.tokens[np.uint64(extent.start + offset)]  # unsigned: no test for a negative index


@inline
def linked_bits(token: Record, target: Record) -> int:
    """The words of a rule's target side that one of its source words is linked to."""
    return wide(token.links) << ((wide(token.first_link) - target.start) & 31)


@inline
def first_symbol(side: Side, extent: Record, words: int, symbols: int) -> int:
    """The first of a side's remaining `symbols`, or PADDING. Shapes vary too much for branches."""
    offset = lowest(symbols | 1 << 32) & 31
    other, is_word = GAP - (symbols == 0), (words & symbols) >> offset & 1
    return wide(other + is_word * (token_at(side, extent, offset).word - other))


@inline
def _extent(occurrences: Array, index: int, by_source: bool) -> Record:
    occurrence = occurrences[min(index, len(occurrences) - 1)]
    return occurrence.source if by_source else occurrence.target


@kernel
def _spell(side: Side, occurrences: Array, by_source: bool, rows: Array) -> None:
    for index in range(len(rows)):
        fetch_side(side, _extent(occurrences, index + AHEAD, by_source))
        extent = _extent(occurrences, index, by_source)
        words, symbols = word_bits(extent), symbol_bits(extent)
        for column in range(rows.shape[1]):
            rows[index, column] = first_symbol(side, extent, words, symbols)
            symbols &= symbols - 1


@kernel
def _hash_sides(side: Side, occurrences: Array, by_source: bool, width: int, out: Array) -> None:
    for index in range(len(out)):
        fetch_side(side, _extent(occurrences, index + AHEAD, by_source))
        extent = _extent(occurrences, index, by_source)
        words, symbols, hashed = word_bits(extent), symbol_bits(extent), SEED
        for _ in range(width):
            hashed = mix(hashed, first_symbol(side, extent, words, symbols))
            symbols &= symbols - 1
        out[index] = finished(hashed)


def _side_and_width(corpus: Corpus, limits: Limits, by_source: bool) -> tuple[Side, int]:
    return (corpus.source, limits.max_symbols) if by_source else (corpus.target, limits.max_phrase)


def spelled(corpus: Corpus, limits: Limits, occurrences: Array, by_source: bool) -> Array:
    """The source or the target side of each occurrence, as a padded row."""
    side, width = _side_and_width(corpus, limits, by_source)
    rows = np.empty((len(occurrences), width), np.int32)
    _spell(side, occurrences, by_source, rows)
    return rows


def side_hashes(corpus: Corpus, limits: Limits, occurrences: Array, by_source: bool) -> Array:
    """The `row_hashes` of the rows that `spelled` gives, without making those rows."""
    side, width = _side_and_width(corpus, limits, by_source)
    hashes = np.empty(len(occurrences), np.int64)
    _hash_sides(side, occurrences, by_source, width, hashes)
    return hashes


@kernel
def add_link_hashes(corpus: Corpus, occurrences: Array, chosen: Array, hashes: Array) -> None:
    """Mix the inner links of the `chosen` occurrences into the hashes of their rules."""
    for place, index in enumerate(chosen):
        fetch_ahead(corpus, occurrences[chosen[min(place + AHEAD, len(chosen) - 1)]])
        source, target = occurrences[index].source, occurrences[index].target
        words, target_symbols, hashed = word_bits(source), symbol_bits(target), hashes[place]
        while words:
            linked = linked_bits(token_at(corpus.source, source, lowest(words)), target)
            first = lowest(linked | 1 << 32)
            symbols = wide(linked != 0) << count_below(target_symbols, first)
            while linked := linked & (linked - 1):
                symbols |= 1 << count_below(target_symbols, lowest(linked))
            hashed, words = mix(hashed, symbols), words & (words - 1)
        hashes[place] = finished(hashed)


@kernel
def _fill_source_keys(side: Side, occurrences: Array, keys: Array) -> None:
    top = (1 << _KEY_BITS) - 1
    for index in range(len(keys)):
        fetch_side(side, _extent(occurrences, index + AHEAD, True))
        extent, key, clipped = occurrences[index].source, 0, False
        words, symbols = word_bits(extent), symbol_bits(extent)
        for _ in range(_KEY_SYMBOLS):
            digit = 0 if clipped else min(first_symbol(side, extent, words, symbols) - PADDING, top)
            key, clipped = key << _KEY_BITS | digit, clipped or digit == top
            symbols &= symbols - 1
        keys[index] = key


def source_keys(corpus: Corpus, occurrences: Array) -> Array:
    """Numbers that order the source sides as their first symbols do."""
    keys = np.empty(len(occurrences), np.int64)
    _fill_source_keys(corpus.source, occurrences, keys)
    return keys
