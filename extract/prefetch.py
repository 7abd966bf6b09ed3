"""Asking for memory a few steps before it is needed: rules visit the corpus at random."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .corpus import Corpus, Side
from .jit import Array, Record, inline, wide

AHEAD = 12  # occurrences between `fetch_ahead` and use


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
    _prefetch(wide(array.ctypes.data) + row * array.strides[0])


@inline
def fetch_side(side: Side, extent: Record) -> None:
    fetch_row(side.tokens, extent.start)
    fetch_row(side.tokens, wide(extent.start) + (extent.length >> 1))
    fetch_row(side.tokens, wide(extent.start) + extent.length - 1)


@inline
def fetch_ahead(corpus: Corpus, occurrence: Record) -> None:
    """Start loading an occurrence's words, so that they have arrived when its turn comes."""
    fetch_side(corpus.source, occurrence.source)
    fetch_side(corpus.target, occurrence.target)
