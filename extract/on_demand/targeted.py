"""The occurrences of some source sides only: the extractor, run just where they match."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, fetch_row, inline, kernel, wide

from ..chiang.occurrences import OCCURRENCE, PAIR, Limits, emit_rules, pairs_of_span
from ..chiang.spelling import GAP
from ..corpus import Corpus
from ..hashing import SEED, finished, home_slot, mix
from .patterns import stands_at
from .siblings import Gaps, count_siblings, new_gaps
from .suffixes import run_end

# `side` indexes those that were asked for. `turn` counts the side's matches that gave rules.
# `order` sorts occurrences as the whole extractor lists them, which is what breaks its ties.
ORIGIN = np.dtype([("side", "i8"), ("turn", "i8"), ("order", "i8")])

_AHEAD = 3  # matches
_SIBLINGS = np.dtype([("pair", "i8"), ("count", "i8")])

# Where a source side lies: its start and end, then those of each gap. An absent gap is empty.
Place = tuple[int, int, int, int, int, int]


class SideOccurrences(NamedTuple):
    occurrences: Array
    origins: Array


class _Scratch(NamedTuple):
    pairs: Array
    gaps: Array
    inner: Gaps
    rules: Array
    siblings: Array  # a cache by initial pair, since the sides of one sentence share many


@inline
def _sentence_at(offsets: Array, position: int) -> int:
    low, count = 0, len(offsets) - 1
    while count > 1:
        half = count >> 1
        low += half if offsets[low + half] <= position else 0
        count -= half
    return low


@inline
def _siblings(corpus: Corpus, limits: Limits, pair: Record, scratch: _Scratch) -> int:
    """How many rules an initial pair has."""
    source_side = pair.start << 5 | pair.end - pair.start
    key = (source_side << 20 | pair.left & 0xFFFFF) << 5 | pair.right - pair.left
    cached = scratch.siblings[home_slot(scratch.siblings, finished(mix(SEED, key)))]
    if cached.pair != key:
        cached.pair = key
        cached.count = count_siblings(corpus.source.tokens, limits, pair, scratch.inner)
    return wide(cached.count)


@inline
def _pairs_at(
    corpus: Corpus, limits: Limits, sentence: int, place: Place, pairs: Array
) -> tuple[int, int, int]:
    """List the pairs of each gap, then those of the whole side.

    Returns the number of gaps and where the whole side's pairs start and end.
    """
    start, end, first_start, first_end, second_start, second_end = place
    gaps = count = 0
    for span in ((first_start, first_end), (second_start, second_end)):
        if span[0] < span[1]:
            before, count = count, pairs_of_span(corpus, limits, sentence, span, pairs, count)
            if count == before:
                return 0, 0, 0
            gaps += 1
    return gaps, count, pairs_of_span(corpus, limits, sentence, (start, end), pairs, count)


@inline
def _extract_at(
    corpus: Corpus,
    limits: Limits,
    sentence: int,
    place: Place,
    scratch: _Scratch,
    out: SideOccurrences,
    count: int,
) -> int:
    """Add the occurrences whose source side lies exactly there. Returns the new count."""
    gaps, first, end = _pairs_at(corpus, limits, sentence, place, scratch.pairs)
    for rank, pair in enumerate(scratch.pairs[first:end]):
        rules = emit_rules(limits, pair, scratch.pairs[:first], scratch.gaps, scratch.rules, 0)
        if rules > len(scratch.rules) or count + rules > len(out.occurrences):
            raise BufferError
        order = (pair.start << 5 | pair.end - pair.start) << 16 | rank
        for rule in scratch.rules[:rules]:
            if rule.gaps == gaps:
                rule.siblings = _siblings(corpus, limits, pair, scratch)
                out.occurrences[count] = rule
                out.origins[count].order = order << 5 | rule.source.gap_lengths[0]
                count += 1
    return count


@inline
def _runs(side: Array) -> tuple[Array, Array, Array, int]:
    """The words before, between and after the gaps, and the number of gaps."""
    first_end, gaps = run_end(side, 0), 0
    for symbol in side:
        gaps += symbol == GAP
    second_end = run_end(side, first_end + 1)
    second = side[first_end + 1 : second_end]
    return side[:first_end], second, side[second_end + 1 : run_end(side, second_end + 1)], gaps


@inline
def _extract_match(
    corpus: Corpus,
    limits: Limits,
    side: Array,
    match: int,
    scratch: _Scratch,
    out: SideOccurrences,
    count: int,
) -> int:
    """Try each length of each gap, with the side's first word at `match`."""
    tokens, offsets = corpus.source.tokens, corpus.source.offsets
    sentence = _sentence_at(offsets, match)
    before, between, after, gaps = _runs(side)
    room = limits.max_phrase - len(before) - len(between) - len(after)
    for one in range(limits.min_gap, room + 1) if gaps > 0 else range(1):
        for two in range(limits.min_gap, room - one + 1) if gaps > 1 else range(1):
            start = match - (0 if len(before) else one if len(between) else one + two)
            first = start + len(before)
            second = first + one + len(between)
            end = second + two + len(after)
            if (
                start >= offsets[sentence]
                and end <= offsets[sentence + 1]
                and stands_at(tokens, between, first + one)
                and stands_at(tokens, after, second + two)
            ):
                place = start, end, first, first + one, second, second + two
                count = _extract_at(corpus, limits, sentence, place, scratch, out, count)
    return count


@kernel
def _extract_sides(
    corpus: Corpus,
    limits: Limits,
    sides: Array,
    matches: tuple[Array, Array, Array],
    turns: int,
    scratch: _Scratch,
    out: SideOccurrences,
) -> int:
    count, (positions, starts, ends) = 0, matches
    for index in range(len(sides)):
        turn = 0
        own = positions[starts[index] : ends[index]]
        for place, match in enumerate(own):
            fetch_row(corpus.source.tokens, own[min(place + _AHEAD, len(own) - 1)])
            first = count
            count = _extract_match(corpus, limits, sides[index], match, scratch, out, count)
            for origin in out.origins[first:count]:
                origin.side, origin.turn = index, turn
            turn += count > first
            if turn == turns:
                break
    return count


def extract_sides(
    corpus: Corpus,
    limits: Limits,
    sides: Array,
    matches: tuple[Array, Array, Array],
    turns: int = 2**32,
) -> SideOccurrences:
    """The occurrences of padded source sides, in corpus order.

    `matches` are positions, and for each side the start and the end of its own among them.
    A side stops after `turns` matches that gave rules.
    """
    room = 1 << 16
    while True:
        pairs, gaps = np.empty((2, room // 16), PAIR)
        siblings = np.zeros(room // 8, _SIBLINGS)
        scratch = _Scratch(pairs, gaps, new_gaps(), np.empty(room // 16, OCCURRENCE), siblings)
        out = SideOccurrences(np.empty(room, OCCURRENCE), np.empty(room, ORIGIN))
        try:
            count = _extract_sides(corpus, limits, sides, matches, turns, scratch, out)
        except BufferError:
            room *= 4
            continue
        order = np.argsort(out.origins["order"][:count], kind="stable")
        return SideOccurrences(out.occurrences.take(order), out.origins.take(order))
