"""Large arrays within a memory budget: they wait in files, and are grouped a share at a time."""

import tempfile
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hiero.base.jit import Array

from ..tables import stacked

_CHUNK = 1 << 20


class Room(NamedTuple):
    """With one share, all stays in memory. No result depends on their number."""

    shares: int = 1
    folder: str | None = None  # for the files

    def zeros(self, count: int, dtype: DTypeLike) -> Array:
        if self.shares == 1 or not count:
            return np.zeros(count, dtype)
        with tempfile.TemporaryFile(dir=self.folder) as file:
            return np.asarray(np.memmap(file, dtype, "w+", shape=count))

    def joined(self, parts: Iterable[Array]) -> Array:
        """Put some arrays end to end. There must be at least one."""
        if self.shares == 1:
            return stacked(list(parts))
        with tempfile.TemporaryFile(dir=self.folder) as file:
            for part in parts:
                file.write(np.ascontiguousarray(part).view(np.uint8).data)
            file.flush()
            return np.asarray(np.memmap(file, part.dtype, "r+")) if file.tell() else part

    def split(self, keys: Array) -> Iterator[Array]:
        """Yield the places of each share of some keys, rising. Equal keys are in the same share."""
        starts = range(0, max(len(keys), 1), _CHUNK)
        for share in range(self.shares):
            own = (
                np.flatnonzero(keys[at : at + _CHUNK] % self.shares == share) + at for at in starts
            )
            yield np.concatenate(list(own))

    def totals(self, keys: Array, *columns: Array) -> list[Array]:
        """For each item and column, sum the column over the items with the same key."""
        totals = [self.zeros(len(keys), float) for _ in columns]
        for places in self.split(keys):
            groups = np.unique(keys[places], return_inverse=True)[1]
            for total, column in zip(totals, columns, strict=True):
                total[places] = np.bincount(groups, column[places])[groups]
        return totals
