"""The innermost loop of a matrix product, which keeps a small tile of the result in registers.

Numba cannot keep an array in registers, so this one loop is written as LLVM code.
"""

from typing import Any

import numba
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils, codegen
from numba.extending import intrinsic

from hiero.base import jit

_FEATURES = numba.config.CPU_FEATURES
if _FEATURES is None:
    _FEATURES = codegen.get_host_cpu_features()  # which heeds NUMBA_ENABLE_AVX

# A tile of a product stays in registers: 24 of the 32 of AVX-512, or 12 of the 16 of AVX.
_LANES, _VECTORS = (16, 4) if "+avx512f" in _FEATURES else (8, 2)
TILE_ROWS, TILE_COLUMNS = 6, _LANES * _VECTORS
# Intel's processors have the instruction too, but there it is no faster than float32.
HAS_BFLOAT16 = "+avx512bf16" in _FEATURES and binding.get_host_cpu_name().startswith("znver")

_VECTOR = ir.VectorType(ir.FloatType(), _LANES)


def _multiply_add(builder: Any, left: Any, right: Any, total: Any, paired: bool) -> Any:
    if paired:
        pairs = ir.VectorType(ir.IntType(32), _LANES)
        name = "llvm.x86.avx512bf16.dpbf16ps.512"
        arguments = [total, builder.bitcast(left, pairs), builder.bitcast(right, pairs)]
    else:
        name, arguments = f"llvm.fmuladd.v{_LANES}f32", [left, right, total]
    kind = ir.FunctionType(_VECTOR, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _broadcast(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), _LANES)(None))


def _vector_at(builder: Any, array: Any, row: Any, vector: int) -> Any:
    index = builder.add(builder.mul(row, row.type(_VECTORS)), row.type(vector))
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [index])


def _write_loop(builder: Any, tile: Any, left: Any, panel: Any, rows: int, paired: bool) -> None:
    _, depth = cgutils.unpack_tuple(builder, left.shape)
    row_stride, step_stride = cgutils.unpack_tuple(builder, left.strides)
    totals = [
        [cgutils.alloca_once_value(builder, _VECTOR(None)) for _ in range(_VECTORS)]
        for _ in range(rows)
    ]
    with cgutils.for_range(builder, depth) as loop:
        rights = [
            builder.load(_vector_at(builder, panel, loop.index, vector), align=4)
            for vector in range(_VECTORS)
        ]
        column = cgutils.pointer_add(builder, left.data, builder.mul(loop.index, step_stride))
        for row, own in enumerate(totals):
            place = cgutils.pointer_add(builder, column, builder.mul(depth.type(row), row_stride))
            value = _broadcast(builder, builder.load(place))
            for right, total in zip(rights, own, strict=True):
                builder.store(
                    _multiply_add(builder, value, right, builder.load(total), paired), total
                )
    for row, own in enumerate(totals):
        for vector, total in enumerate(own):
            place = _vector_at(builder, tile, depth.type(row), vector)
            builder.store(builder.load(total), place, align=4)


def _fill_uncompiled(tile: jit.Array, left: jit.Array, panel: jit.Array) -> None:
    tile[: len(left)] = left @ panel


def _tile_filler(paired: bool) -> Any:
    """Makes `fill(tile, left, panel)`, which sets the first rows of `tile` to `left @ panel`.

    `left` has up to TILE_ROWS rows, and any strides. With `paired`, each number of the two factors
    holds two bfloat16s.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        tile, left, panel = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args, arguments, strict=True)
        )
        height, _ = cgutils.unpack_tuple(builder, left.shape)
        for rows in range(1, TILE_ROWS + 1):
            with builder.if_then(builder.icmp_signed("==", height, height.type(rows))):
                _write_loop(builder, tile, left, panel, rows, paired)

    def fill(_: Any, tile: Any, left: Any, panel: Any) -> Any:
        return types.void(tile, left, panel), generate

    return intrinsic(fill) if paired else jit.intrinsic(_fill_uncompiled)(fill)


fill_tile = _tile_filler(paired=False)
fill_tile_from_pairs = _tile_filler(paired=HAS_BFLOAT16)
