"""Phrase probabilities (Foster, Kuhn and Johnson 2006), adapted to fractional counts.

A rule seen n times keeps a share of its count that depends on n alone. With whole counts this
is ordinary Good-Turing or Kneser-Ney discounting.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from hiero.base.jit import Array, inline

from .corpus import read_only

Method = Literal["none", "good-turing", "kneser-ney"]
MAX_SEEN = 10  # Good-Turing trusts rules seen more often
_LOG10_OF_E = math.log10(math.e)


class Smoothing(NamedTuple):
    kept: Array  # Good-Turing: the share kept, by times seen
    discount: float  # Kneser-Ney
    total_mass: float  # see `chiang.counting.TOTALS`


def estimate(method: Method, seen_counts: Array, total_mass: float) -> Smoothing:
    """Estimate a method's discounts from the counts of counts.

    `seen_counts[n]` is the number of rules seen n times, for n up to MAX_SEEN + 1.
    """
    kept, discount = np.ones(MAX_SEEN + 1), 0.0
    if method == "good-turing":
        floor = 0.01
        for seen in range(1, MAX_SEEN + 1):
            share = (seen + 1) * (seen_counts[seen + 1] + 0.1) / (seen * (seen_counts[seen] + 0.1))
            kept[seen] = floor = min(1.0, max(floor, share))
    elif method == "kneser-ney":
        discount = (seen_counts[1] + 1) / (seen_counts[1] + 2 * seen_counts[2] + 2)
    return Smoothing(read_only(kept), float(discount), total_mass)


@inline
def log10(value: float) -> float:
    """The base 10 logarithm through `log`, which in the C library is three times as fast."""
    return math.log(value) * _LOG10_OF_E


@inline
def log_probability(
    smoothing: Smoothing, count: float, seen: int, given: tuple[float, float], mass: float
) -> float:
    """log10 of the smoothed probability of a rule, given one of its sides.

    `given` is the count and mass of the conditioning side; `mass` that of the other side.
    """
    kept = smoothing.kept[seen] if seen <= MAX_SEEN else 1.0
    count *= kept - smoothing.discount / seen
    count += smoothing.discount * given[1] * mass / smoothing.total_mass
    return log10(min(count / given[0], 1.0))
