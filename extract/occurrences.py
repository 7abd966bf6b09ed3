"""Pass 1: every occurrence of every rule (Chiang 2007, section 3.2).

An occurrence is not the rule's words but where they stand in the corpus, so it has a small,
fixed size. `spelling.py` reads the words back.
"""

from typing import NamedTuple

import numpy as np

from extract.corpus import Corpus
from extract.jit import Array, Record, inline, kernel

# One side of an occurrence. Gaps are in source order; their starts are relative to `start`.
EXTENT = np.dtype(
    [("start", "u4"), ("gap_starts", "u1", 2), ("gap_lengths", "u1", 2), ("length", "u1")]
)
OCCURRENCE = np.dtype(
    [("source", EXTENT), ("target", EXTENT), ("gaps", "u1"), ("swapped", "?"), ("siblings", "u4")]
)  # siblings: how many rules share the count of its initial pair
_PAIR = np.dtype([(name, "i8") for name in ("start", "end", "left", "right", "links")])


class Limits(NamedTuple):
    max_phrase: int  # words on either side of an initial pair
    max_symbols: int  # source words and gaps of a rule
    max_gaps: int
    min_gap: int  # source words
    loose: bool  # unaligned words may stand at a pair's edges
    adjacent_gaps: bool


class _Scratch(NamedTuple):
    first_links: Array  # per target word of the sentence: its first source position
    last_links: Array
    pairs: Array  # source [start, end), target [left, right); sorted by start
    inner: Array  # the pairs that can be gaps of the current one


@inline
def _add_pairs(
    corpus: Corpus, limits: Limits, pairs: Array, count: int, core: tuple[int, ...], sentence: int
) -> int:
    """Add the pairs of one source span: its linked target words, and if loose, wider ones."""
    start, end, low, high = core
    aligned, offsets = corpus.target.aligned, corpus.target.offsets
    first, last = low, high
    while limits.loose and first > max(offsets[sentence], high - limits.max_phrase):
        if aligned[first - 1]:
            break
        first -= 1
    while limits.loose and last < min(offsets[sentence + 1], low + limits.max_phrase):
        if aligned[last]:
            break
        last += 1
    for left in range(first, low + 1):
        for right in range(high, min(last, left + limits.max_phrase) + 1):
            if count == len(pairs):
                raise BufferError
            pair, count = pairs[count], count + 1
            pair.start, pair.end, pair.left, pair.right = start, end, left, right
            pair.links = corpus.link_offsets[end] - corpus.link_offsets[start]
    return count


@inline
def _initial_pairs(corpus: Corpus, limits: Limits, sentence: int, scratch: _Scratch) -> int:
    """List the phrase pairs that hold a link and that no link leaves. Returns how many."""
    begin, finish = corpus.source.offsets[sentence], corpus.source.offsets[sentence + 1]
    base, size = corpus.target.offsets[sentence], corpus.target.offsets[sentence + 1]
    size -= base
    scratch.first_links[:size], scratch.last_links[:size] = finish, -1
    for position in range(begin, finish):
        for link in range(corpus.link_offsets[position], corpus.link_offsets[position + 1]):
            word = corpus.links[link] - base
            scratch.first_links[word] = min(scratch.first_links[word], position)
            scratch.last_links[word] = position
    count, aligned = 0, corpus.source.aligned
    for start in range(begin, finish):
        low, high = size, 0
        for end in range(start + 1, min(finish, start + limits.max_phrase) + 1):
            for link in range(corpus.link_offsets[end - 1], corpus.link_offsets[end]):
                word = corpus.links[link] - base
                low, high = min(low, word), max(high, word + 1)
            if high - low > limits.max_phrase:
                break
            valid = high > low and (limits.loose or (aligned[start] and aligned[end - 1]))
            for word in range(low, high):
                valid &= scratch.first_links[word] >= start and scratch.last_links[word] < end
            if valid:
                core = start, end, base + low, base + high
                count = _add_pairs(corpus, limits, scratch.pairs, count, core, sentence)
    return count


@inline
def _emit(out: Array, count: int, pair: Record, gaps: int, first: Record, second: Record) -> int:
    """Write an occurrence if there is room, and count it either way."""
    if count < len(out):
        source, target = out[count].source, out[count].target
        source.start, source.length = pair.start, pair.end - pair.start
        target.start, target.length = pair.left, pair.right - pair.left
        for index, gap in enumerate((first, second)):
            source.gap_starts[index] = gap.start - pair.start if index < gaps else 0
            target.gap_starts[index] = gap.left - pair.left if index < gaps else 0
            source.gap_lengths[index] = gap.end - gap.start if index < gaps else 0
            target.gap_lengths[index] = gap.right - gap.left if index < gaps else 0
        out[count].gaps, out[count].swapped = gaps, gaps == 2 and second.left < first.left
    return count + 1


@inline
def _possible_gaps(limits: Limits, pairs: Array, pair: Record, inner: Array) -> int:
    """Copy to `inner` the pairs within `pair` that leave it a link. Returns how many."""
    count = 0
    for gap in pairs:
        if gap.start >= pair.end:
            break
        inside = gap.end <= pair.end and pair.left <= gap.left and gap.right <= pair.right
        if inside and gap.links < pair.links and gap.end - gap.start >= limits.min_gap:
            inner[count], count = gap, count + 1
    return count


@inline
def _rules_of(limits: Limits, pair: Record, gaps: Array, out: Array, count: int) -> int:
    """Emit the pair with 0, 1 and 2 of `gaps` cut out."""
    if pair.end - pair.start <= limits.max_symbols:
        count = _emit(out, count, pair, 0, pair, pair)
    for index, first in enumerate(gaps):
        if first.start - pair.start >= limits.max_symbols:
            break
        symbols = pair.end - pair.start - (first.end - first.start) + 1
        if symbols <= limits.max_symbols:
            count = _emit(out, count, pair, 1, first, first)
        for second in gaps[index + 1 : len(gaps) if limits.max_gaps > 1 else 0]:
            if (
                second.start >= first.end + (not limits.adjacent_gaps)
                and symbols - (second.end - second.start) + 1 <= limits.max_symbols
                and (second.left >= first.right or second.right <= first.left)
                and first.links + second.links < pair.links
            ):
                count = _emit(out, count, pair, 2, first, second)
    return count


@kernel
def _find(corpus: Corpus, limits: Limits, sentences: Array, scratch: _Scratch, out: Array) -> int:
    count = 0
    for sentence in sentences:
        pairs = scratch.pairs[: _initial_pairs(corpus, limits, sentence, scratch)]
        same_start = 0
        for pair in pairs:
            while pairs[same_start].start < pair.start:
                same_start += 1
            gaps = 0
            if limits.max_gaps:
                gaps = _possible_gaps(limits, pairs[same_start:], pair, scratch.inner)
            first, count = count, _rules_of(limits, pair, scratch.inner[:gaps], out, count)
            for index in range(first, min(count, len(out))):
                out[index].siblings = count - first
    return count


def find_occurrences(corpus: Corpus, limits: Limits, sentences: Array, expected: int) -> Array:
    """The occurrences in the given sentences, in corpus order."""
    offsets = corpus.target.offsets
    longest = int((offsets[sentences + 1] - offsets[sentences]).max(initial=0))
    room = 1 << 14
    while True:
        scratch = _Scratch(*np.empty((2, longest), np.int64), *np.empty((2, room), _PAIR))
        out = np.empty(expected, OCCURRENCE)
        try:
            expected = _find(corpus, limits, sentences, scratch, out)
        except BufferError:
            room *= 4
            continue
        if expected <= len(out):
            return out[:expected]
