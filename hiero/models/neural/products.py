"""Matrix products.

They are not numpy's, for three reasons. Each sum here runs in one fixed order, so a row's result
does not depend on the rows beside it. No threads are started behind the caller's back. And
training can round to bfloat16, which doubles its speed on processors that have that.
"""

import math
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.models.neural.arithmetic import ZERO, Float, kernel
from hiero.models.neural.tile import TILE_COLUMNS, TILE_ROWS, fill_tile, fill_tile_from_pairs

_BLOCK_ROWS = 16 * TILE_ROWS  # these stay in the cache while the panels pass by
_CACHE_LINE = 64  # bytes
_COPIED_ROWS = 16  # at a time; more would evict each other from the cache


class Factor(NamedTuple):
    """The right side of products, cut into panels of TILE_COLUMNS columns."""

    panels: Array
    columns: int
    rounded: bool  # to bfloat16; only where tile.HAS_BFLOAT16


@kernel
def _pair(first: Float, second: Float) -> Float:
    """Two numbers as bfloat16s, in the place of one float32."""
    low, high = np.float32(first).view(np.uint32), np.float32(second).view(np.uint32)
    bits = np.uint32(low + 0x8000) >> 16 | np.uint32(high + 0x8000) & 0xFFFF0000
    return np.uint32(bits).view(np.float32)


@kernel
def _pair_columns(matrix: Array, pairs: Array) -> None:
    whole = matrix.shape[1] // 2
    for row in range(len(matrix)):
        for pair in range(whole):
            pairs[row, pair] = _pair(matrix[row, 2 * pair], matrix[row, 2 * pair + 1])
        if whole < pairs.shape[1]:
            pairs[row, whole] = _pair(matrix[row, 2 * whole], ZERO)


@kernel
def _pair_rows(matrix: Array, pairs: Array) -> None:
    for pair in range(len(pairs)):
        has_second = 2 * pair + 1 < len(matrix)
        first, second = matrix[2 * pair], matrix[2 * pair + has_second]
        for column in range(len(first)):
            pairs[pair, column] = _pair(first[column], second[column] if has_second else ZERO)


def _paired(matrix: Array) -> Array:
    """The matrix with each two neighbours in a row packed as one pair of bfloat16s."""
    pairs = np.empty_like(matrix[:, ::2])
    if matrix.flags.c_contiguous:
        _pair_columns(matrix, pairs)
    else:
        _pair_rows(matrix.T, pairs.T)
    return pairs


@kernel
def _fill_panels(matrix: Array, panels: Array) -> None:
    whole, rest = divmod(matrix.shape[1], TILE_COLUMNS)
    for first in range(0, len(matrix), _COPIED_ROWS):
        for index in range(whole):
            for row in range(first, min(first + _COPIED_ROWS, len(matrix))):
                part, own = matrix[row, index * TILE_COLUMNS :], panels[index, row]
                for column in range(TILE_COLUMNS):
                    own[column] = part[column]
    if rest:
        for row in range(len(matrix)):
            for column in range(TILE_COLUMNS):
                value = matrix[row, whole * TILE_COLUMNS + column] if column < rest else ZERO
                panels[whole, row, column] = value


def _aligned(*shape: int) -> Array:
    size = 4 * math.prod(shape)
    memory = np.empty(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(np.float32).reshape(shape)


def factor(matrix: Array, rounded: bool = False) -> Factor:
    """Cut a matrix into panels. Like a product's left side, it is float32 in C or Fortran order."""
    cells = in_rows(_paired(matrix.T).T if rounded else matrix)
    panels = _aligned(-(-matrix.shape[1] // TILE_COLUMNS), len(cells), TILE_COLUMNS)
    _fill_panels(cells, panels)
    return Factor(panels, matrix.shape[1], rounded)


@kernel
def _multiply(left: Array, right: Factor, tile: Array, out: Array, add: bool) -> None:
    for block in range(0, len(left), _BLOCK_ROWS):
        for index in range(len(right.panels)):
            first_column = index * TILE_COLUMNS
            for first in range(block, min(block + _BLOCK_ROWS, len(left)), TILE_ROWS):
                rows = left[first : first + TILE_ROWS]
                if right.rounded:
                    fill_tile_from_pairs(tile, rows, right.panels[index])
                else:
                    fill_tile(tile, rows, right.panels[index])
                for row in range(len(rows)):
                    part = out[first + row, first_column : first_column + TILE_COLUMNS]
                    for column in range(len(part)):
                        part[column] = tile[row, column] + (part[column] if add else ZERO)


class Scratch(NamedTuple):
    tile: Array
    pairs: Array


def scratch_for(rows: int, right: Factor) -> Scratch:
    """Scratch arrays for `add_product` with up to this many rows."""
    return Scratch(_new_tile(), np.empty((rows, right.panels.shape[1]), np.float32))


def _new_tile() -> Array:
    return np.empty((TILE_ROWS, TILE_COLUMNS), np.float32)


@kernel
def add_product(left: Array, right: Factor, out: Array, scratch: Scratch) -> None:
    """`out += left @ right`, for compiled code."""
    if right.rounded:
        _pair_columns(left, scratch.pairs)
        left = scratch.pairs[: len(left)]
    _multiply(left, right, scratch.tile, out, True)


@kernel
def _transpose(matrix: Array, out: Array) -> None:
    whole = len(matrix) - len(matrix) % _COPIED_ROWS
    for first in range(0, whole, _COPIED_ROWS):
        rows = matrix[first:]
        for column in range(len(out)):
            part = out[column, first:]
            for row in range(_COPIED_ROWS):
                part[row] = rows[row, column]
    for row in range(whole, len(matrix)):
        for column in range(len(out)):
            out[column, row] = matrix[row, column]


def in_rows(matrix: Array) -> Array:
    """Put a matrix in C order. A product reads that twice as fast, and numpy copies it slowly."""
    if matrix.flags.c_contiguous:
        return matrix
    _transpose(matrix.T, out := np.empty(matrix.shape, np.float32))
    return out


def product(left: Array, right: Factor, add_to: Array | None = None) -> Array:
    """`left @ right`, as a new array or added to `add_to`."""
    left = in_rows(_paired(left) if right.rounded else left)
    out = np.empty((len(left), right.columns), np.float32) if add_to is None else add_to
    _multiply(left, right, _new_tile(), out, add_to is not None)
    return out
