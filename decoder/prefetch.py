"""Asking for memory before it is needed. The engines share no code, so `extract` has its own."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .jit import Array, inline, wide


@intrinsic  # type: ignore[untyped-decorator]
def _prefetch(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        prototype = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], prototype)
        # For reading, into every cache level, as data.
        builder.call(function, [builder.inttoptr(arguments[0], pointer), flag(0), flag(3), flag(1)])

    return types.void(types.int64), generate


@inline
def fetch_row(array: Array, row: int) -> None:
    """Any row may be asked for, even one outside the array."""
    _prefetch(wide(array.ctypes.data) + row * array.strides[0])
