"""Sets of small numbers as the bits of an integer. `bits &= bits - 1` drops the lowest."""

from typing import Any

from numba import types
from numba.core import cgutils

from hiero.base.jit import inline, intrinsic, wide


@intrinsic(lambda bits: bits.bit_count())
def _count_ones(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


@intrinsic(lambda bits: (bits & -bits).bit_length() - 1 if bits else 64)
def lowest(_: Any, bits: Any) -> Any:
    """The lowest number in the set; 64 if it is empty."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.int64), generate


@intrinsic(lambda bits: bits.bit_length())
def bit_length(_: Any, bits: Any) -> Any:
    """One more than the highest number in the set; 0 if it is empty."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sub(arguments[0].type(64), builder.ctlz(arguments[0], cgutils.false_bit))

    return types.int64(types.int64), generate


@inline
def run_of(start: int, length: int) -> int:
    return ((1 << length) - 1) << start


@inline
def count_below(bits: int, limit: int) -> int:
    return wide(_count_ones(bits & run_of(0, limit)))
