"""Reading a rule back from where it occurs, as a row of symbols that can be interned."""

import numpy as np

from .corpus import Corpus, Side
from .jit import Array, Record, inline, kernel, wide
from .occurrences import Limits
from .prefetch import AHEAD, fetch_side

GAP = -1
PADDING = GAP - 1  # sorts before any symbol, so a prefix comes before its extensions
_MULTIPLIERS = np.random.default_rng(0).integers(-(2**63), 2**63, 128) | 1  # one per column
_KEY_SYMBOLS, _KEY_BITS = 3, 21
_HASHED_SYMBOLS = 4

# Where a side's gaps fall among its symbols, left to right, and how many more words each
# covers than one; then its number of symbols. The functions below avoid branches on these,
# since shapes vary too much to be predicted.
Shape = tuple[int, int, int, int, int]
_NO_GAP = 62


@inline
def shape_of(extent: Record) -> Shape:
    one, two = wide(extent.gap_lengths[0]), wide(extent.gap_lengths[1])
    left = wide(extent.gap_starts[0]) if one else _NO_GAP
    right = wide(extent.gap_starts[1]) if two else _NO_GAP
    one, two = max(one - 1, 0), max(two - 1, 0)
    if right < left:
        left, right, one, two = right, left, two, one
    return left, one, right - one, two, extent.length - one - two


@inline
def symbol_count(shape: Shape) -> int:
    return shape[-1]


@inline
def is_word(shape: Shape, symbol: int) -> bool:
    left, _, right, _, symbols = shape
    return (symbol != left) & (symbol != right) & (symbol < symbols)


@inline
def position_of(extent: Record, shape: Shape, symbol: int) -> int:
    """Where a symbol begins in the corpus. Beyond the last symbol, that symbol's place."""
    left, left_extra, right, right_extra, symbols = shape
    symbol = min(symbol, symbols - 1)
    return extent.start + symbol + (symbol > left) * left_extra + (symbol > right) * right_extra


@inline
def spell(side: Side, extent: Record, row: Array) -> None:
    """Fill a row with one side's symbols. Gaps are not numbered, as in Moses' marginals."""
    shape = shape_of(extent)
    for symbol in range(len(row)):
        word = side.tokens[position_of(extent, shape, symbol)].word
        other = GAP - (symbol >= symbol_count(shape))
        row[symbol] = other + is_word(shape, symbol) * (word - other)


@inline
def _close_gap(mask: int, gap: int, extra: int) -> int:
    """Bits by word as bits by symbol. No bit inside the gap is set."""
    below = mask & ((1 << gap) - 1)
    return below | (mask ^ below) >> extra


@inline
def link_masks(corpus: Corpus, occurrence: Record, masks: Array) -> None:
    """Per source symbol, a bit for each target symbol that it is linked to."""
    source, target = occurrence.source, occurrence.target
    shape = shape_of(source)
    left, left_extra, right, right_extra, _ = shape_of(target)
    for symbol in range(len(masks)):
        token = corpus.source.tokens[position_of(source, shape, symbol)]
        shift = (wide(token.first_link) - target.start) & 31
        mask = _close_gap(wide(token.links) << shift, left, left_extra)
        masks[symbol] = _close_gap(mask, right, right_extra) * is_word(shape, symbol)


@inline
def _hash(row: Array) -> int:
    hashed = 0
    for column in range(len(row)):
        hashed += row[column] * _MULTIPLIERS[column]
    return ((hashed ^ (hashed >> 31)) * _MULTIPLIERS[0]) >> 16 & 0x7FFFFFFFFFFF


def new_slots(rows: int) -> Array:
    return np.full(1 << (3 * rows // 2 + 1).bit_length(), -1, np.int32)


@inline
def intern(rows: Array, slots: Array, count: int) -> int:
    """The first of `rows` that equals `rows[count]`; `count` itself if that row is new."""
    slot = (_hash(rows[count]) >> 16) & (len(slots) - 1)
    while slots[slot] >= 0:
        known: int = slots[slot]
        difference = 0
        for column in range(rows.shape[1]):
            difference |= rows[known, column] ^ rows[count, column]
        if difference == 0:
            return known
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = count
    return count


@inline
def source_key(row: Array) -> int:
    """A number that orders source sides as their first symbols do."""
    key, top, clipped = 0, (1 << _KEY_BITS) - 1, False
    for index in range(_KEY_SYMBOLS):
        digit = 0 if clipped else min(row[index] - PADDING, top)
        key, clipped = key << _KEY_BITS | digit, clipped or digit == top
    return key


@kernel
def _fill_keys(
    corpus: Corpus, occurrences: Array, by_source: bool, row: Array, keys: Array
) -> None:
    for index, occurrence in enumerate(occurrences):
        if by_source:
            fetch_side(corpus.source, occurrences[min(index + AHEAD, len(keys) - 1)].source)
            spell(corpus.source, occurrence.source, row)
            keys[index] = source_key(row)
        else:
            spell(corpus.target, occurrence.target, row)
            keys[index] = (_hash(row) * symbol_count(shape_of(occurrence.target))) & 0xFFFFFFFF


def partition_keys(corpus: Corpus, occurrences: Array, by_source: bool) -> Array:
    """Per occurrence: its `source_key`, or 32 bits hashed from its target's start and size."""
    keys = np.empty(len(occurrences), np.int64)
    row = np.empty(_KEY_SYMBOLS if by_source else _HASHED_SYMBOLS, np.int32)
    _fill_keys(corpus, occurrences, by_source, row, keys)
    return keys


@kernel
def _spell_all(corpus: Corpus, occurrences: Array, by_source: bool, rows: Array) -> None:
    side = corpus.source if by_source else corpus.target
    for index, occurrence in enumerate(occurrences):
        coming = occurrences[min(index + AHEAD, len(rows) - 1)]
        fetch_side(side, coming.source if by_source else coming.target)
        spell(side, occurrence.source if by_source else occurrence.target, rows[index])


def spelled(corpus: Corpus, limits: Limits, occurrences: Array, by_source: bool) -> Array:
    """The source or the target side of each occurrence, as a padded row."""
    width = limits.max_symbols if by_source else limits.max_phrase
    rows = np.empty((len(occurrences), width), np.int32)
    _spell_all(corpus, occurrences, by_source, rows)
    return rows
