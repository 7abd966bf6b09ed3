"""Counting the rules of an initial pair without listing them.

An occurrence's count is a share of its pair's, so it needs that number. Listing the rules, as
`chiang/occurrences.py` does, would take most of the time of finding rules on demand.

Here a set of positions within the pair is the bits of an integer.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, helper, inline, wide

from ..bits import bit_length, count_below, lowest, run_of
from ..chiang.occurrences import Limits

_PLACES = 32  # more than a phrase has


class Gaps(NamedTuple):
    """Scratch for the source spans that can be cut out of one pair."""

    links: Array  # per source word: its target words
    later_links: Array  # those of the words from it on
    ends: Array  # per start: the set of the ends of its gaps
    # These two are by start and end. With loose pairs, a gap's target side has several forms.
    forms: Array
    reach: Array  # the target words of its widest form


def new_gaps() -> Gaps:
    per_word, per_span = np.zeros((3, _PLACES), np.int64), np.zeros((2, _PLACES, _PLACES), np.int64)
    return Gaps(*per_word, *per_span)


@inline
def _read_links(tokens: Array, pair: Record, gaps: Gaps) -> None:
    length = pair.end - pair.start
    gaps.later_links[length] = 0
    for place in range(length - 1, -1, -1):
        token = tokens[pair.start + place]
        gaps.links[place] = wide(token.links) << ((wide(token.first_link) - pair.left) & 31)
        gaps.later_links[place] = gaps.later_links[place + 1] | gaps.links[place]


@inline
def _find_gaps(limits: Limits, pair: Record, gaps: Gaps) -> None:
    length, earlier = pair.end - pair.start, 0
    for start in range(length):
        inside = ends = 0
        for end in range(start + 1, length + 1):
            inside |= gaps.links[end - 1]
            outside, low, high = earlier | gaps.later_links[end], lowest(inside), bit_length(inside)
            is_tight = gaps.links[start] != 0 and gaps.links[end - 1] != 0
            if inside and outside and not outside & run_of(low, high - low):
                first, last = low, high
                if limits.loose:
                    first = bit_length(outside & run_of(0, low))
                    last = min(high + lowest(outside >> high), pair.right - pair.left)
                gaps.forms[start, end] = (low - first + 1) * (last - high + 1)
                gaps.reach[start, end] = run_of(first, last - first)
                ends |= wide(is_tight or limits.loose) << end
        gaps.ends[start] = ends & ~run_of(0, start + limits.min_gap)
        earlier |= gaps.links[start]


@inline
def _with_second_gap(limits: Limits, length: int, gaps: Gaps, start: int, end: int) -> int:
    """Count the rules with two gaps, of which the first is [start, end)."""
    count, reach = 0, gaps.reach[start, end]
    spare = limits.max_symbols - 2 - start  # words, between the gaps and after them
    for second in range(end + (not limits.adjacent_gaps), min(end + spare + 1, length)):
        ends = gaps.ends[second] & ~run_of(0, max(length - spare + second - end, 0))
        while ends:
            finish, ends = lowest(ends), ends & (ends - 1)
            if gaps.later_links[0] & ~(reach | gaps.reach[second, finish]):  # a link is left
                forms = gaps.forms[start, end] * gaps.forms[second, finish]
                # Of n unlinked words that both can take, they may take at most n together.
                shared = count_below(reach & gaps.reach[second, finish], _PLACES)
                count += forms * (shared + 2) // (2 * shared + 2) if shared else forms
    return wide(count)


@helper
def count_siblings(tokens: Array, limits: Limits, pair: Record, gaps: Gaps) -> int:
    """Count what `emit_rules` would write for a pair. `tokens` are the corpus's source side."""
    length = pair.end - pair.start
    count = wide(length <= limits.max_symbols)
    if not limits.max_gaps:
        return count
    _read_links(tokens, pair, gaps)
    _find_gaps(limits, pair, gaps)
    for start in range(min(length, limits.max_symbols)):
        ends = gaps.ends[start]
        while ends:
            end, ends = lowest(ends), ends & (ends - 1)
            if length - (end - start) < limits.max_symbols:
                count += gaps.forms[start, end]
            if limits.max_gaps > 1:
                count += _with_second_gap(limits, length, gaps, start, end)
    return count
