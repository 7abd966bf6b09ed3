"""Reading a rule back from where it occurs, as a row of symbols that can be interned."""

import numpy as np

from extract.corpus import Corpus
from extract.jit import Array, Record, inline, kernel

GAP = -1
PADDING = -2  # sorts before any symbol, so a prefix comes before its extensions
_ODD_MULTIPLIER = -0x61C8864680B583EB
_KEY_SYMBOLS, _KEY_BITS = 3, 21


@inline
def locate(extent: Record, positions: Array) -> int:
    """Write each symbol's corpus position, or -1 and -2 for the gaps. Returns how many."""
    offset = count = 0
    while offset < extent.length:
        position, step = np.int64(extent.start) + offset, 1
        for gap in range(2):
            if extent.gap_lengths[gap] and extent.gap_starts[gap] == offset:
                position, step = -1 - gap, extent.gap_lengths[gap]
        positions[count], count, offset = position, count + 1, offset + step
    return count


@inline
def spell(words: Array, extent: Record, positions: Array, row: Array) -> None:
    """Fill a row with one side's symbols. Gaps are not numbered, as in Moses' marginals."""
    count = locate(extent, positions)
    for index in range(count):
        row[index] = words[positions[index]] if positions[index] >= 0 else GAP
    for index in range(count, len(row)):
        row[index] = PADDING


@inline
def link_masks(corpus: Corpus, occurrence: Record, positions: Array, masks: Array) -> None:
    """Per source symbol, a bit for each target symbol that it is linked to."""
    target = occurrence.target
    masks[:] = 0
    for index in range(locate(occurrence.source, positions)):
        position = positions[index]
        if position < 0:
            continue
        for link in range(corpus.link_offsets[position], corpus.link_offsets[position + 1]):
            symbol = offset = np.int64(corpus.links[link]) - target.start
            for gap in range(occurrence.gaps):
                symbol -= target.gap_lengths[gap] - 1 if target.gap_starts[gap] < offset else 0
            masks[index] |= 1 << symbol


@inline
def _hash(row: Array) -> int:
    hashed = 0
    for symbol in row:
        hashed = (hashed + symbol + 3) * _ODD_MULTIPLIER
    return ((hashed ^ (hashed >> 31)) * _ODD_MULTIPLIER) >> 16 & 0x7FFFFFFFFFFF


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
        digit = min(row[index] - PADDING, top) if index < len(row) and not clipped else 0
        key, clipped = key << _KEY_BITS | digit, clipped or digit == top
    return key


@kernel
def _fill_keys(
    corpus: Corpus, occurrences: Array, by_source: bool, positions: Array, row: Array, keys: Array
) -> None:
    for index, occurrence in enumerate(occurrences):
        if by_source:
            spell(corpus.source.words, occurrence.source, positions, row)
            keys[index] = source_key(row)
        else:
            spell(corpus.target.words, occurrence.target, positions, row)
            keys[index] = _hash(row) & 0xFFFFFFFF


def partition_keys(corpus: Corpus, occurrences: Array, width: int, by_source: bool) -> Array:
    """Per occurrence: its `source_key`, or a hash of its target side."""
    keys = np.empty(len(occurrences), np.int64)
    positions, row = np.empty(width, np.int64), np.empty(width, np.int32)
    _fill_keys(corpus, occurrences, by_source, positions, row, keys)
    return keys
