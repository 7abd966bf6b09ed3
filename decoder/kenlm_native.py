"""Calls into the C++ object behind a `kenlm.Model`, without Python or the GIL.

This rests on the layout in KenLM's `lm/virtual_interface.hh`, `lm/state.hh` and `lm/return.hh`
and on the compiler's ABI. `NativeModel` checks what it can before the first call, and its owner
compares a few scores with the Python API's. Another build is then called through that API.
"""

import ctypes
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from hiero.base.jit import Array, Record, inline, intrinsic, kernel, wide


class Handle(NamedTuple):
    """What compiled code needs to call a model. The first three are addresses."""

    model: int
    full_score: int
    begin_state: int
    state_size: int
    order: int
    flat_word: int  # an id that gets the same score in any context, or -1
    # Whether the function takes the model first and the result's address second. If not, it
    # returns its result as a C function would.
    is_model_first: bool


HANDLE = np.dtype([(name, "i8") for name in Handle._fields])
# Per ABI: the places of `BaseFullScore` and `Index(const char*)` in their virtual tables.
# Microsoft's has one entry for the destructor, not two, and lists overloads in reverse.
_SLOTS = {"itanium": (3, 4), "microsoft": (2, 1)}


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

    def __init__(self, model: Any, abi: str | None, flat_unknown: bool = False) -> None:
        self._owner = model
        if abi not in _SLOTS:
            raise LayoutError("the ABI is not known")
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
        # Microsoft's record of a class begins with a 1, and the others' with an address.
        is_microsofts = ctypes.c_uint32.from_address(base.vtable[-1] or address).value == 1
        if is_microsofts != (abi == "microsoft"):
            raise LayoutError("it is from another compiler")
        full_score_slot, index_slot = _SLOTS[abi]
        self.handle = Handle(
            address,
            base.vtable[full_score_slot],
            base.begin_state,
            base.state_size,
            base.order,
            0 if flat_unknown else -1,
            is_microsofts,
        )
        self._vocabulary = base.vocabulary
        signature = ctypes.PYFUNCTYPE(ctypes.c_uint32, ctypes.c_size_t, ctypes.c_char_p)
        self._index = signature(_pointer_at(_pointer_at(base.vocabulary) + 8 * index_slot))

    def index(self, word: bytes) -> int:
        """KenLM's id of a word; 0 if it is unknown."""
        return int(self._index(self._vocabulary, word))


def sentence_score(handle: Handle, ids: list[int]) -> float:
    """The log10 probability of KenLM ids that follow <s>."""
    states = np.zeros((2, handle.state_size), np.uint8)
    return _score(np.array([handle], HANDLE)[0], np.array(ids, np.int32), states)


class FullScore(ctypes.Structure):
    _fields_ = (
        ("probability", ctypes.c_float),
        ("ngram_length", ctypes.c_ubyte),
        ("independent_left", ctypes.c_ubyte),
        ("extend_left", ctypes.c_uint64),
        ("rest", ctypes.c_float),
    )


# As Microsoft's methods are called: the model, the result, a state, a word and the next state.
MODEL_FIRST = ctypes.CFUNCTYPE(None, *[ctypes.c_size_t] * 3, ctypes.c_uint32, ctypes.c_size_t)


def _call_by_ctypes(
    is_model_first: int, function: int, model: int, *rest: int
) -> tuple[float, int]:
    if is_model_first:
        MODEL_FIRST(function)(model, ctypes.addressof(found := FullScore()), *rest)
    else:
        address = ctypes.c_size_t
        prototype = ctypes.CFUNCTYPE(FullScore, address, address, ctypes.c_uint32, address)
        found = prototype(function)(model, *rest)
    return found.probability, found.independent_left


@intrinsic(_call_by_ctypes)
def _call(
    _: Any, is_model_first: Any, function: Any, model: Any, state: Any, word: Any, out: Any
) -> Any:
    byte, address, real = ir.IntType(8), ir.IntType(64), ir.FloatType()
    returned = ir.LiteralStructType([real, byte, byte, address, real])
    probability_field, independent_left_field = 0, 2

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        is_model_first, function, model, *rest = arguments
        result = cgutils.alloca_once(builder, returned)

        def call(values: list[Any], attributes: dict[int, tuple[str]]) -> None:
            prototype = ir.FunctionType(ir.VoidType(), [value.type for value in values])
            callee = builder.inttoptr(function, prototype.as_pointer())
            builder.call(callee, values, arg_attrs=attributes)

        with builder.if_else(cgutils.is_true(builder, is_model_first)) as (then, otherwise):
            with then:
                call([model, result, *rest], {})
            with otherwise:
                call([result, model, *rest], {0: ("sret",)})
        fields = [
            builder.load(cgutils.gep_inbounds(builder, result, 0, field))
            for field in (probability_field, independent_left_field)
        ]
        return context.make_tuple(builder, signature.return_type, fields)

    result_type = types.Tuple([types.float32, types.uint8])
    return result_type(*[types.int64] * 4, types.int32, types.int64), generate


@inline
def full_score(handle: Record, state: int, word: int, out: int) -> tuple[float, int]:
    """`BaseFullScore` on addresses: (log10 probability, whether more context cannot matter)."""
    return _call(handle.is_model_first, handle.full_score, handle.model, state, word, out)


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
        total += full_score(handle, state, word, out)[0]
        state = out
    return total
