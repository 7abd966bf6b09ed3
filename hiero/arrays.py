"""Runs of different lengths, kept end to end in one array."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, Self

import numpy as np

from hiero.jit import Array


def _ranges(starts: Array, lengths: Array) -> Array:
    """The numbers of each range in turn."""
    shifts = starts - (np.cumsum(lengths) - lengths)
    return np.repeat(shifts, lengths) + np.arange(lengths.sum())  # type: ignore[no-any-return]


class Runs(NamedTuple):
    """Run r is `values[offsets[r] : offsets[r + 1]]`."""

    offsets: Array
    values: Array

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> Self:
        offsets = np.cumsum([0, *map(len, lists)])
        return cls(offsets, np.fromiter(chain.from_iterable(lists), np.int64, offsets[-1]))

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @property
    def lengths(self) -> Array:
        return np.diff(self.offsets)

    @property
    def places(self) -> Array:
        """Each value's place in its own run."""
        return _ranges(np.zeros(self.size, np.int64), self.lengths)

    def sums(self) -> Array:
        """In float64, and always from left to right."""
        return np.bincount(np.repeat(np.arange(self.size), self.lengths), self.values, self.size)

    def positions(self, chosen: Array) -> Array:
        """Where the values of some runs are."""
        starts = self.offsets[chosen]
        return _ranges(starts, self.offsets[chosen + 1] - starts)

    @classmethod
    def joined(cls, parts: Sequence["Runs"]) -> Self:
        offsets = np.append(0, np.cumsum(np.concatenate([part.lengths for part in parts])))
        return cls(offsets, np.concatenate([part.values for part in parts]))

    def run(self, index: int) -> Array:
        return self.values[self.offsets[index] : self.offsets[index + 1]]

    def select(self, chosen: Array) -> Self:
        offsets = np.append(0, np.cumsum(self.offsets[chosen + 1] - self.offsets[chosen]))
        return type(self)(offsets, self.values.take(self.positions(chosen)))
