"""Calls into the C++ object behind a `kenlm.Model`, without Python or the GIL.

This rests on the layout in KenLM's `lm/virtual_interface.hh`, `lm/state.hh` and `lm/return.hh`
and on the Itanium C++ ABI. `NativeModel` checks what it can before the first call, and its
owner compares a few scores with the Python API's, so another build gives an error.
"""

import ctypes
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from hiero.base.jit import Array, intrinsic, kernel, wide

HANDLE = np.dtype(
    [
        (name, "i8")
        for name in ("model", "full_score", "begin_state", "state_size", "order", "flat_word")
    ]
)
_FULL_SCORE_SLOT = 3
_INDEX_SLOT = 4


class LayoutError(Exception):
    """The installed KenLM is not laid out as this file expects."""


class _BaseModel(ctypes.Structure):
    _fields_ = (
        ("vtable", ctypes.POINTER(ctypes.c_size_t)),
        ("state_size", ctypes.c_size_t),
        ("begin_state", ctypes.c_size_t),
        ("null_state", ctypes.c_size_t),
        ("vocabulary", ctypes.c_size_t),
        ("order", ctypes.c_ubyte),
    )


def _pointer_at(address: int) -> int:
    return ctypes.c_size_t.from_address(address).value


class NativeModel:
    """The addresses inside a loaded `kenlm.Model`, which this object keeps alive.

    With `flat_unknown`, the search gives an unknown word the same score in any context.
    """

    def __init__(self, model: Any, flat_unknown: bool = False) -> None:
        self._owner = model
        # The Python object holds the C++ pointer, the path and the vocabulary, and no more.
        if type(model).__basicsize__ != object.__basicsize__ + 3 * 8:
            raise LayoutError("the Python object has other fields")
        address = _pointer_at(id(model) + object.__basicsize__)
        base = _BaseModel.from_address(address)
        # A state is n words, n backoffs and a length.
        if base.order != model.order or base.state_size % 8 != 4 or base.state_size > 1024:
            raise LayoutError("the model's header differs")
        lengths = [
            ctypes.c_ubyte.from_address(state + base.state_size - 4).value
            for state in (base.begin_state, base.null_state)
        ]
        if lengths != [1, 0]:
            raise LayoutError("the states differ")
        full_score = base.vtable[_FULL_SCORE_SLOT]
        flat_word = 0 if flat_unknown else -1
        self.handle = (
            address,
            full_score,
            base.begin_state,
            base.state_size,
            base.order,
            flat_word,
        )
        self._vocabulary = base.vocabulary
        signature = ctypes.PYFUNCTYPE(ctypes.c_uint32, ctypes.c_size_t, ctypes.c_char_p)
        self._index = signature(_pointer_at(_pointer_at(base.vocabulary) + 8 * _INDEX_SLOT))

    def index(self, word: bytes) -> int:
        """KenLM's id of a word; 0 if it is unknown."""
        return int(self._index(self._vocabulary, word))

    def score(self, ids: list[int]) -> float:
        """The log10 probability of KenLM ids that follow <s>."""
        handle = np.array([self.handle], HANDLE)[0]
        states = np.zeros((2, handle["state_size"]), np.uint8)
        return _score(handle, np.array(ids, np.int32), states)


class _FullScore(ctypes.Structure):
    _fields_ = (
        ("probability", ctypes.c_float),
        ("ngram_length", ctypes.c_ubyte),
        ("independent_left", ctypes.c_ubyte),
        ("extend_left", ctypes.c_uint64),
        ("rest", ctypes.c_float),
    )


def _full_score_by_ctypes(function: int, *arguments: int) -> tuple[float, int]:
    address = ctypes.c_size_t
    prototype = ctypes.CFUNCTYPE(_FullScore, address, address, ctypes.c_uint32, address)
    found = prototype(function)(*arguments)
    return found.probability, found.independent_left


@intrinsic(_full_score_by_ctypes)
def full_score(_: Any, function: Any, model: Any, state: Any, word: Any, out: Any) -> Any:
    """`BaseFullScore` on addresses: (log10 probability, whether more context cannot matter)."""
    byte, word_id, address, real = ir.IntType(8), ir.IntType(32), ir.IntType(64), ir.FloatType()
    returned = ir.LiteralStructType([real, byte, byte, address, real])
    probability_field, independent_left_field = 0, 2

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function, *rest = arguments
        result = cgutils.alloca_once(builder, returned)
        prototype = ir.FunctionType(
            ir.VoidType(), [result.type, address, address, word_id, address]
        )
        callee = builder.inttoptr(function, prototype.as_pointer())
        builder.call(callee, [result, *rest], arg_attrs={0: ("sret",)})
        fields = [
            builder.load(cgutils.gep_inbounds(builder, result, 0, field))
            for field in (probability_field, independent_left_field)
        ]
        return context.make_tuple(builder, signature.return_type, fields)

    result_type = types.Tuple([types.float32, types.uint8])
    return result_type(types.int64, types.int64, types.int64, types.int32, types.int64), generate


@intrinsic(lambda address: ctypes.c_int32.from_address(address).value)
def read_int32(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(builder.inttoptr(arguments[0], ir.IntType(32).as_pointer()))

    return types.int32(types.int64), generate


@kernel
def _score(handle: Any, ids: Array, states: Array) -> float:
    state, total = handle.begin_state, 0.0
    for position, word in enumerate(ids):
        out = wide(states.ctypes.data) + position % 2 * handle.state_size
        total += full_score(handle.full_score, handle.model, state, word, out)[0]
        state = out
    return total
