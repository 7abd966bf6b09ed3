"""Handing rows from the tasks of one pass to those of the next, in memory or through files."""

import uuid
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, kernel, wide

from ..tables import as_words


@kernel
def _place(rows: Array, groups: Array, next_free: Array, out: Array) -> None:
    for index, group in enumerate(groups):
        source, target = rows[index], out[next_free[group]]
        next_free[group] += 1
        for column in range(len(source)):
            target[column] = source[column]


def group_by(columns: Sequence[Array], groups: Array, count: int) -> tuple[list[Array], Array]:
    """A stable counting sort of each column's rows, and where each group begins."""
    offsets = np.zeros(count + 1, np.int64)
    np.cumsum(np.bincount(groups, minlength=count), out=offsets[1:])
    grouped = [np.empty_like(column) for column in columns]
    for column, out in zip(columns, grouped, strict=True):
        if column.size:
            _place(as_words(column), groups, offsets.copy(), as_words(out))
    return grouped, offsets


@kernel
def _search(bounds: Array, keys: Array, out: Array) -> None:
    """Find each key among the bounds by binary search.

    All keys take each step together, so that none waits for a comparison.
    """
    count = len(bounds) + 1
    while count > 1:
        half = count >> 1
        for index in range(len(keys)):
            out[index] += half * wide(bounds[np.uint64(out[index] + half - 1)] <= keys[index])
        count -= half


def ranges_holding(bounds: Array, keys: Array) -> Array:
    """How many of the sorted bounds each key reaches. `np.searchsorted` branches, and is slower."""
    groups = np.zeros(len(keys), np.int64)
    _search(bounds, keys, groups)
    return groups


class Output(NamedTuple):
    """One task's rows, sorted by partition: as arrays of words, or in a file of them."""

    store: Sequence[Array] | Path
    offsets: Array


class Partition(NamedTuple):
    """The input of one task of the next pass: rows [start, end) of each task's output."""

    stores: Sequence[Sequence[Array] | Path]
    sizes: Array
    starts: Array
    ends: Array


class Storage:
    """Where rows wait for the next pass: in memory while there is room, and then in files."""

    def __init__(self, folder: Path, room: int) -> None:
        self._folder, self._room = folder, room

    def keep(self, arrays: Sequence[Array]) -> Sequence[Array] | Path:
        self._room -= sum(array.nbytes for array in arrays)
        if self._room >= 0:
            return arrays
        path = self._folder / uuid.uuid4().hex  # a repeated task must not write over its first try
        with path.open("wb") as file:
            file.writelines(array.reshape(-1).data for array in arrays)
        return path


def scatter(columns: Sequence[Array], groups: Array, count: int, storage: Storage) -> Output:
    """Split rows into partitions, keeping their order."""
    grouped, offsets = group_by(columns, groups, count)
    return Output(storage.keep(list(map(as_words, grouped))), offsets)


def partitions(outputs: Iterable[Output]) -> list[Partition]:
    stores, offsets = zip(*outputs, strict=True)
    bounds = np.stack(offsets, axis=1)
    return [Partition(stores, bounds[-1], start, end) for start, end in pairwise(bounds)]


def gather(partition: Partition, models: Sequence[Array]) -> list[Array]:
    """A partition's rows, in arrays of the type and width of `models`."""
    counts = partition.ends - partition.starts
    columns = [np.empty((counts.sum(), *model.shape[1:]), model.dtype) for model in models]
    buffers, row = [as_words(column) for column in columns], 0
    pieces = partition.stores, partition.sizes.tolist(), partition.starts.tolist(), counts.tolist()
    for store, size, start, count in zip(*pieces, strict=True):
        if not isinstance(store, Path):
            for buffer, array in zip(buffers, store, strict=True):
                buffer[row : row + count] = array[start : start + count]
        elif count:
            _read(store, size, start, [buffer[row : row + count] for buffer in buffers])
        row += count
    return columns


def _read(path: Path, size: int, start: int, parts: Sequence[Array]) -> None:
    """Fill `parts` from a file that has `size` rows of each column, from row `start` on.

    There are very many small pieces, and a buffer would cost more than they do.
    """
    base = 0
    with open(path, "rb", buffering=0) as file:
        for part in parts:
            width = part.shape[1] * part.itemsize
            file.seek(base + start * width)
            if part.size and file.readinto(part.data) != part.nbytes:
                raise OSError(f"{path} was cut short while in use")
            base += size * width


def discard(shuffled: Sequence[Partition]) -> None:
    for store in shuffled[0].stores:
        if isinstance(store, Path):
            store.unlink()
