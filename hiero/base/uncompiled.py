"""Running kernels as plain Python, under NUMBA_DISABLE_JIT=1, so that a debugger can step in.

Compiled code reads a record's fields as attributes, and computes with whole 64-bit integers.
Numpy does neither. So a kernel's arrays are wrapped, and give out Python's own numbers.
"""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])


def as_int64(number: Any) -> int:
    """Keep the low 64 bits of an integer, as compiled arithmetic does."""
    return (int(number) + 2**63) % 2**64 - 2**63


def _storable(value: Any) -> Any:
    """Numpy refuses a Python integer that is too large for its place, but cuts an array's."""
    return np.array(as_int64(value)) if type(value) is int else _unwrapped(value)


class _Record:
    def __init__(self, row: np.void) -> None:
        self.__dict__["_row"] = row

    def __getattr__(self, field: str) -> Any:
        if field not in self._row.dtype.names:
            raise AttributeError(field)
        return _wrapped(self._row[field])

    def __setattr__(self, field: str, value: Any) -> None:
        self._row[field] = _storable(value)

    def __repr__(self) -> str:
        return ", ".join(f"{field}={getattr(self, field)}" for field in self._row.dtype.names)


class _Array(np.ndarray[Any, Any]):
    def __getitem__(self, index: Any) -> Any:
        return _wrapped(super().__getitem__(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, _storable(value))

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        return repr(self.view(np.ndarray))

    __str__ = __repr__


def _mapped(convert: Callable[[Any], Any], members: Any) -> Any:
    return getattr(type(members), "_make", tuple)(map(convert, members))


def _wrapped(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.view(_Array)
    if isinstance(value, np.void):
        return _Record(value)
    if isinstance(value, tuple):
        return _mapped(_wrapped, value)
    return value.item() if isinstance(value, np.generic) else value


def _unwrapped(value: Any) -> Any:
    if isinstance(value, tuple):
        return _mapped(_unwrapped, value)
    if isinstance(value, _Record):
        return value._row
    return value.view(np.ndarray) if isinstance(value, _Array) else value


def with_python_numbers(function: Function) -> Function:
    """Make a kernel run uncompiled as it does compiled."""

    @wraps(function)
    def run(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return _unwrapped(function(*_wrapped(arguments)))

    return cast(Function, run)
