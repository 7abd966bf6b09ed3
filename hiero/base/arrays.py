"""Runs of different lengths, kept end to end in one array."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, Self

import numpy as np

from hiero.base.jit import Array, allocating_kernel

STOP = -1  # see `Runs.closed`


@allocating_kernel
def _selection(offsets: Array, chosen: Array) -> tuple[Array, Array]:
    """The offsets of some runs by themselves, and where their values are."""
    own_offsets = np.zeros(len(chosen) + 1, np.int64)
    for place, run in enumerate(chosen):
        own_offsets[place + 1] = own_offsets[place] + offsets[run + 1] - offsets[run]
    positions = np.empty(own_offsets[-1], np.int64)
    for place, run in enumerate(chosen):
        for position in range(own_offsets[place], own_offsets[place + 1]):
            positions[position] = position - own_offsets[place] + offsets[run]
    return own_offsets, positions


def distinct(values: Array) -> Array:
    """Sort values and drop their repeats. Since numpy 2.3, `np.unique` takes many times as long."""
    ordered = np.sort(values, axis=None)
    return ordered.compress(np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)])


def appended(array: Array, used: int, added: Array) -> Array:
    """Return the array, or a larger copy, with `added` after its first `used` rows."""
    if used + len(added) > len(array):
        larger = np.empty((2 * (used + len(added)), *added.shape[1:]), array.dtype)
        larger[:used], array = array[:used], larger
    array[used : used + len(added)] = added
    return array


class Runs(NamedTuple):
    """Runs of values, end to end. Run r is `values[offsets[r] : offsets[r + 1]]`."""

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
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def places(self) -> Array:
        """Each value's place in its own run."""
        starts: Array = np.repeat(self.offsets[:-1], self.lengths)
        return np.arange(len(starts)) - starts

    def sums(self) -> Array:
        """The sum of each run, added in float64 and always from left to right."""
        return np.bincount(np.repeat(np.arange(self.size), self.lengths), self.values, self.size)

    def positions(self, chosen: Array) -> Array:
        """Where the values of some runs are."""
        return _selection(self.offsets, chosen)[1]

    @classmethod
    def joined(cls, parts: Sequence["Runs"]) -> Self:
        offsets = np.append(0, np.cumsum(np.concatenate([part.lengths for part in parts])))
        return cls(offsets, np.concatenate([part.values for part in parts]))

    def closed(self) -> Self:
        """Add a STOP after each run, as for the end of a sentence."""
        offsets, values = self
        return type(self)(offsets + np.arange(len(offsets)), np.insert(values, offsets[1:], STOP))

    def run(self, index: int) -> Array:
        return self.values[self.offsets[index] : self.offsets[index + 1]]

    def select(self, chosen: Array) -> Self:
        offsets, positions = _selection(self.offsets, chosen)
        return type(self)(offsets, self.values.take(positions))
