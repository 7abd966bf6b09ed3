"""The chances of all beads within a corridor, and the best path through it.

Cell (i, j) is the point after i source and j target sentences. A bead leads from one cell to
another. So does a sentence that is left out. A run of those costs less than as many single ones.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, allocating_kernel, helper

# The numbers of source and target sentences in each kind of bead.
KINDS = np.array(
    [(1, 1), (1, 2), (2, 1), (2, 2), (1, 3), (3, 1), (2, 3), (3, 2), (1, 4), (4, 1), (3, 3)]
)
WIDEST = 4
_PAIRED, _NO_TARGET, _NO_SOURCE = range(3)  # the states: what the latest step was
_NEVER = -1e30


class Corridor(NamedTuple):
    """Row i has the cells from `firsts[i]` on. They are numbered from `offsets[i]`."""

    firsts: Array
    offsets: Array


class Gaps(NamedTuple):
    """The logs of the chances of leaving out each sentence: after a bead, and after another."""

    source_opens: Array
    target_opens: Array
    goes_on: float


@helper
def _cell_at(corridor: Corridor, i: int, j: int) -> int:
    """Return a cell's number, or -1 if the corridor lacks it."""
    if i < 0 or j < corridor.firsts[i]:
        return -1
    cell: int = corridor.offsets[i] + j - corridor.firsts[i]
    return cell if cell < corridor.offsets[i + 1] else -1


@helper
def _sum(one: float, other: float) -> float:
    high, difference = max(one, other), abs(one - other)
    return high if difference > 25 else high + float(np.log1p(np.exp(-difference)))


@helper
def _gap(gaps: Gaps, before: int, state: int, i: int, j: int) -> float:
    """Score leaving out the sentence before a cell. Sources go first, so none counts twice."""
    opens: float = gaps.source_opens[i - 1] if state == _NO_TARGET else gaps.target_opens[j - 1]
    if before == state:
        return max(gaps.goes_on, opens)
    return _NEVER if before == _NO_SOURCE else opens


@allocating_kernel
def _forwards(corridor: Corridor, scores: Array, gaps: Gaps) -> Array:
    """Sum the paths to each cell: by their last state, and in column 3 all of them."""
    sums = np.full((len(scores), 4), _NEVER)
    sums[0, _PAIRED] = 0
    for i in range(len(corridor.firsts)):
        for cell in range(corridor.offsets[i], corridor.offsets[i + 1]):
            j, own = cell - corridor.offsets[i] + corridor.firsts[i], sums[cell]
            for kind in range(len(KINDS)):
                start = _cell_at(corridor, i - KINDS[kind, 0], j - KINDS[kind, 1])
                if start >= 0:
                    own[_PAIRED] = _sum(own[_PAIRED], sums[start, 3] + scores[cell, kind])
            for state in (_NO_TARGET, _NO_SOURCE):
                start = _cell_at(corridor, i - (state == _NO_TARGET), j - (state == _NO_SOURCE))
                for before in range(3 if start >= 0 else 0):
                    step = _gap(gaps, before, state, i, j)
                    own[state] = _sum(own[state], sums[start, before] + step)
            own[3] = _sum(_sum(own[0], own[1]), own[2])
    return sums


@allocating_kernel
def to_chances(corridor: Corridor, scores: Array, gaps: Gaps) -> tuple[Array, Array]:
    """Turn the beads' scores into their posterior chances, by the forward-backward algorithm.

    Returns the chance of each source and each target sentence of being left out.
    """
    forwards, backwards = _forwards(corridor, scores, gaps), np.full((len(scores), 3), _NEVER)
    backwards[-1], total = 0, forwards[-1, 3]
    lone = np.zeros(len(gaps.source_opens)), np.zeros(len(gaps.target_opens))
    for i in range(len(corridor.firsts) - 1, -1, -1):
        for cell in range(corridor.offsets[i + 1] - 1, corridor.offsets[i] - 1, -1):
            j = cell - corridor.offsets[i] + corridor.firsts[i]
            for kind in range(len(KINDS)):
                start = _cell_at(corridor, i - KINDS[kind, 0], j - KINDS[kind, 1])
                rest, scores[cell, kind] = scores[cell, kind] + backwards[cell, _PAIRED], 0
                if start >= 0 and forwards[start, 3] + rest - total > -30:
                    scores[cell, kind] = np.exp(forwards[start, 3] + rest - total)
                    for before in range(3):
                        backwards[start, before] = _sum(backwards[start, before], rest)
            for state in (_NO_TARGET, _NO_SOURCE):
                start = _cell_at(corridor, i - (state == _NO_TARGET), j - (state == _NO_SOURCE))
                for before in range(3 if start >= 0 else 0):
                    rest = _gap(gaps, before, state, i, j) + backwards[cell, state]
                    backwards[start, before] = _sum(backwards[start, before], rest)
                    chance = np.exp(forwards[start, before] + rest - total)
                    lone[state - 1][(i if state == _NO_TARGET else j) - 1] += chance
    return lone


class Beads(NamedTuple):
    """A path. A sentence that is left out is a bead with an empty side."""

    spans: Array  # per bead: its first source and their end, its first target and their end
    chances: Array

    @property
    def sizes(self) -> Array:
        """The numbers of sources and targets of each bead."""
        return self.spans[:, 1::2] - self.spans[:, ::2]


@allocating_kernel
def best_path(corridor: Corridor, chances: Array, lone: tuple[Array, Array]) -> Beads:
    """Find the path on which the most sentences can be expected to be in their right beads."""
    gains, steps = np.full(len(chances), _NEVER), np.zeros((len(chances), 2), np.int8)
    taken, gains[0] = np.zeros(len(chances), np.float32), 0
    for i in range(len(corridor.firsts)):
        for cell in range(corridor.offsets[i], corridor.offsets[i + 1]):
            j = cell - corridor.offsets[i] + corridor.firsts[i]
            for kind in range(-2, len(KINDS)):
                down, right = (
                    (KINDS[kind, 0], KINDS[kind, 1]) if kind >= 0 else (-1 - kind, 2 + kind)
                )
                start = _cell_at(corridor, i - down, j - right)
                if start < 0:
                    continue
                chance = (
                    np.float64(chances[cell, kind])
                    if kind >= 0
                    else lone[right][(j if right else i) - 1]
                )
                gain = gains[start] + chance * (down + right)
                if gain > gains[cell]:
                    gains[cell], taken[cell] = gain, chance
                    steps[cell, 0], steps[cell, 1] = down, right
    i, j = len(lone[0]), len(lone[1])
    spans, own, count = np.empty((i + j, 4), np.int64), np.empty(i + j), 0
    while i or j:
        cell = _cell_at(corridor, i, j)
        spans[count] = i - steps[cell, 0], i, j - steps[cell, 1], j
        own[count] = min(taken[cell], 1)
        i, j, count = spans[count, 0], spans[count, 2], count + 1
    return Beads(spans[:count][::-1].copy(), own[:count][::-1].copy())
