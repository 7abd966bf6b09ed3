"""The occurrences of some source sides only: the extractor, run just where they match."""

from typing import NamedTuple

import numpy as np

from .corpus import Corpus
from .jit import Array, Record, helper, inline, kernel, wide
from .occurrences import OCCURRENCE, PAIR, Limits, emit_rules, initial_pairs, may_be_pair
from .patterns import stands_at
from .prefetch import fetch_row
from .spelling import GAP
from .suffixes import run_end

# `side` indexes those that were asked for. `turn` counts the side's matches that gave rules.
# `order` sorts occurrences as the whole extractor lists them, which is what breaks its ties.
ORIGIN = np.dtype([("side", "i8"), ("turn", "i8"), ("order", "i8")])

_AHEAD = 3  # matches

# Where a source side lies: its start and end, then those of each gap. An absent gap is empty.
Place = tuple[int, int, int, int, int, int]


class Found(NamedTuple):
    occurrences: Array
    origins: Array


class _Scratch(NamedTuple):
    pairs: Array
    gaps: Array
    rules: Array


@inline
def _sentence_at(offsets: Array, position: int) -> int:
    low, count = 0, len(offsets) - 1
    while count > 1:
        half = count >> 1
        low += half if offsets[low + half] <= position else 0
        count -= half
    return low


@inline
def _has_gap(extent: Record, gap: int, start: int, end: int) -> bool:
    is_there = wide(extent.start) + extent.gap_starts[gap] == start
    return bool(extent.gap_lengths[gap] == end - start and (is_there or start == end))


@helper
def _extract_at(
    corpus: Corpus,
    limits: Limits,
    sentence: int,
    place: Place,
    scratch: _Scratch,
    out: Found,
    count: int,
) -> int:
    """Add the occurrences whose source side lies exactly there. Returns the new count."""
    start, end, first_start, first_end, second_start, second_end = place
    for low, high in ((first_start, first_end), (second_start, second_end), (start, end)):
        if low < high and not may_be_pair(corpus, limits, low, high):
            return count
    pairs = scratch.pairs[: initial_pairs(corpus, limits, sentence, (start, end), scratch.pairs)]
    rules = 0
    for pair in pairs:
        if pair.start == start and pair.end == end:
            rules = emit_rules(limits, pair, pairs, scratch.gaps, scratch.rules, rules)
    if rules > len(scratch.rules):
        raise BufferError
    for index, rule in enumerate(scratch.rules[:rules]):
        if _has_gap(rule.source, 0, first_start, first_end) and _has_gap(
            rule.source, 1, second_start, second_end
        ):
            if count == len(out.occurrences):
                raise BufferError
            out.occurrences[count] = rule
            out.origins[count].order = (start << 5 | end - start) << 26 | index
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
    out: Found,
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
    out: Found,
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
) -> Found:
    """The occurrences of padded source sides, in corpus order.

    `matches` are positions, and for each side the start and the end of its own among them.
    A side stops after `turns` matches that gave rules.
    """
    room = 1 << 14
    while True:
        scratch = _Scratch(np.empty(room, PAIR), np.empty(room, PAIR), np.empty(room, OCCURRENCE))
        out = Found(np.empty(room, OCCURRENCE), np.empty(room, ORIGIN))
        try:
            count = _extract_sides(corpus, limits, sides, matches, turns, scratch, out)
        except BufferError:
            room *= 4
            continue
        order = np.argsort(out.origins["order"][:count])
        return Found(out.occurrences.take(order), out.origins.take(order))
