"""Pass 1: every occurrence of every rule (Chiang 2007, section 3.2).

A rule is an initial phrase pair in which up to two smaller pairs are replaced by gaps. A *gap* is a
nonterminal on a rule's right-hand side, and a *label* is a nonterminal's name: here always X.

An occurrence is not the rule's words but where they stand in the corpus, so it has a small, fixed
size. `spelling.py` reads the words back.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, helper, inline, kernel, wide

from ..bits import bit_length
from ..corpus import Corpus, Side

# One side of an occurrence. Gaps are in source order; their starts are relative to `start`.
EXTENT = np.dtype(
    [("start", "u4"), ("gap_starts", "u1", 2), ("gap_lengths", "u1", 2), ("length", "u1")]
)
OCCURRENCE = np.dtype(
    [("source", EXTENT), ("target", EXTENT), ("gaps", "u1"), ("swapped", "?"), ("siblings", "u4")]
)  # siblings: how many rules share the count of its initial pair
# A phrase pair: source [start, end), target [left, right), and its linked source words.
PAIR = np.dtype([(name, "i8") for name in ("start", "end", "left", "right", "linked")])


class Limits(NamedTuple):
    max_phrase: int  # words on either side of an initial pair
    max_symbols: int  # source words and gaps of a rule
    max_gaps: int
    min_gap: int  # source words
    loose: bool  # unaligned words may stand at a pair's edges
    adjacent_gaps: bool


@inline
def _link_range(token: Record) -> tuple[int, int]:
    """The positions [first, end) that a linked word's links span."""
    first = wide(token.first_link)
    return first, first + bit_length(wide(token.links))


@inline
def _add_pairs(
    target: Side, limits: Limits, pairs: Array, count: int, core: tuple[int, ...], sentence: int
) -> int:
    """Add the pairs of one source span: its linked target words, and if loose, wider ones."""
    start, end, low, high, linked = core
    first, last = low, high
    while limits.loose and first > max(target.offsets[sentence], high - limits.max_phrase):
        if target.tokens[first - 1].links:
            break
        first -= 1
    while limits.loose and last < min(target.offsets[sentence + 1], low + limits.max_phrase):
        if target.tokens[last].links:
            break
        last += 1
    for left in range(first, low + 1):
        for right in range(high, min(last, left + limits.max_phrase) + 1):
            if count == len(pairs):
                raise BufferError
            pair, count = pairs[count], count + 1
            pair.start, pair.end, pair.left, pair.right = start, end, left, right
            pair.linked = linked
    return count


@inline
def _links_stay_within(tokens: Array, start: int, end: int) -> bool:
    for token in tokens:
        first, beyond = _link_range(token)
        if token.links and (first < start or beyond > end):
            return False
    return True


@inline
def _add_span(
    corpus: Corpus, limits: Limits, pairs: Array, count: int, core: tuple[int, ...], sentence: int
) -> int:
    """Add a source span's phrase pairs, if it is consistent with the alignment."""
    tokens, (start, end, low, high, linked) = corpus.source.tokens, core
    is_tight = tokens[start].links != 0 and tokens[end - 1].links != 0
    if (is_tight or (limits.loose and linked > 0)) and _links_stay_within(
        corpus.target.tokens[low:high], start, end
    ):
        return _add_pairs(corpus.target, limits, pairs, count, core, sentence)
    return count


@inline
def pairs_of_span(
    corpus: Corpus, limits: Limits, sentence: int, span: tuple[int, int], pairs: Array, count: int
) -> int:
    """Add those `initial_pairs` that have this source side. Returns the new count."""
    (start, end), low, high, linked = span, len(corpus.target.tokens), 0, 0
    for token in corpus.source.tokens[start:end]:
        if token.links:
            first, beyond = _link_range(token)
            low, high, linked = min(low, first), max(high, beyond), linked + 1
    if high - low > limits.max_phrase:
        return count
    return _add_span(corpus, limits, pairs, count, (start, end, low, high, linked), sentence)


@helper
def initial_pairs(corpus: Corpus, limits: Limits, sentence: int, pairs: Array) -> int:
    """List by their start the pairs that hold a link and that no link leaves, and count them."""
    tokens, finish, count = corpus.source.tokens, wide(corpus.source.offsets[sentence + 1]), 0
    for start in range(corpus.source.offsets[sentence], finish):
        low, high, linked = len(corpus.target.tokens), 0, 0
        for end in range(start + 1, min(finish, start + limits.max_phrase) + 1):
            if tokens[end - 1].links:
                first, beyond = _link_range(tokens[end - 1])
                low, high, linked = min(low, first), max(high, beyond), linked + 1
            if high - low > limits.max_phrase:
                break
            core = start, end, low, high, linked
            count = _add_span(corpus, limits, pairs, count, core, sentence)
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
        if inside and gap.linked < pair.linked and gap.end - gap.start >= limits.min_gap:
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
        if limits.max_gaps < 2:
            continue
        last_start = first.end + limits.max_symbols - 2 - (first.start - pair.start)
        for second in gaps[index + 1 :]:
            if second.start > last_start:  # too many words would stand before it
                break
            if (
                second.start >= first.end + (not limits.adjacent_gaps)
                and symbols - (second.end - second.start) + 1 <= limits.max_symbols
                and (second.left >= first.right or second.right <= first.left)
                and first.linked + second.linked < pair.linked
            ):
                count = _emit(out, count, pair, 2, first, second)
    return count


@helper
def emit_rules(
    limits: Limits, pair: Record, pairs: Array, scratch: Array, out: Array, count: int
) -> int:
    """Write the rules of one initial pair from `out[count]` on, and return the new count.

    Its gaps come from `pairs`, which are listed by their start, and none starts before it.
    Rules that `out` has no room for are only counted.
    """
    gaps = _possible_gaps(limits, pairs, pair, scratch) if limits.max_gaps else 0
    end = _rules_of(limits, pair, scratch[:gaps], out, count)
    for index in range(count, min(end, len(out))):
        out[index].siblings = end - count
    return end


@kernel
def _find(corpus: Corpus, limits: Limits, sentences: Array, scratch: Array, out: Array) -> int:
    count = 0
    for sentence in sentences:
        pairs = scratch[0, : initial_pairs(corpus, limits, sentence, scratch[0])]
        same_start = 0
        for pair in pairs:
            while pairs[same_start].start < pair.start:
                same_start += 1
            count = emit_rules(limits, pair, pairs[same_start:], scratch[1], out, count)
    return count


def find_occurrences(corpus: Corpus, limits: Limits, sentences: Array, expected: int) -> Array:
    """The occurrences in the given sentences, in corpus order."""
    room = 1 << 14
    while True:
        scratch, out = np.empty((2, room), PAIR), np.empty(expected, OCCURRENCE)
        try:
            expected = _find(corpus, limits, sentences, scratch, out)
        except BufferError:
            room *= 4
            continue
        if expected <= len(out):
            return out[:expected]
