"""Telling whether the two sides of some pairs have slipped against each other."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

_SHIFTS = (1, -1, 2, -2)
_POOR_FIT, _CLEARLY_BETTER = 0.6, 0.2
_LEAD, _LEAD_OF_FEW = 6, 3  # of the pairs that speak for a shift, over those among them that do not


class Shift(NamedTuple):
    first: int  # pair
    lines: int  # how far below its source a translation stands


def find_shift(count: int, fit: Callable[[int, int], float]) -> Shift | None:
    """Find a run of pairs whose sources mostly fit a nearby pair's target better than their own.

    `fit` scores a source and a target, by their pairs, from 0 to 1.
    """
    own, best, found = cache(lambda pair: fit(pair, pair)), 0, None
    for lines in _SHIFTS:
        lead = first = 0
        for pair in range(max(-lines, 0), count - max(lines, 0)):
            speaks = own(pair) < _POOR_FIT and fit(pair, pair + lines) > own(pair) + _CLEARLY_BETTER
            first, lead = first if lead else pair, max(lead + (1 if speaks else -1), 0)
            if lead > best:
                best, found = lead, Shift(first, lines)
    return found if best >= min(_LEAD, max(count // 2, _LEAD_OF_FEW)) else None
