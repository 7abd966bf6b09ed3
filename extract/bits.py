"""Sets of small numbers as the bits of an integer. `bits &= bits - 1` drops the lowest."""

from typing import Any

from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from .jit import inline, wide


@intrinsic  # type: ignore[untyped-decorator]
def _count_ones(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


@inline
def run_of(start: int, length: int) -> int:
    return ((1 << length) - 1) << start


@inline
def lowest(bits: int) -> int:
    return wide(trailing_zeros(bits))


@inline
def count_below(bits: int, limit: int) -> int:
    return wide(_count_ones(bits & run_of(0, limit)))
