"""How this package's functions are compiled.

Search code runs without numba's reference counting (`_nrt=False`), which would otherwise cost
an atomic operation per array per call. So it cannot allocate: see `memory.py`.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba import types
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

Array = NDArray[Any]
Record = Any  # one row of a structured array, by reference
Function = TypeVar("Function", bound=Callable[..., Any])
wide = cast(Callable[[Any], int], np.int64)  # `int` would keep a narrow field narrow

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

# Numba only notices a change in a cached function's own file, so each state of the package
# gets a cache folder of its own.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
_FOLDER = f"{__package__}-{hashlib.sha256(_SOURCES).hexdigest()[:16]}"


class _LeanCache(FunctionCache):  # type: ignore[misc]
    """Numba sets up its whole compiler before it loads code. This code needs none of that.

    That saves each process 30 MB and a fifth of a second.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    compiled, users_folder = numba.njit(**_OPTIONS)(function), numba.config.CACHE_DIR
    root = users_folder or platformdirs.user_cache_dir("hiero-mt")
    numba.config.CACHE_DIR = str(Path(root, _FOLDER))
    try:
        with suppress(RuntimeError):  # nowhere to write: compile on every run
            compiled._cache = _LeanCache(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    return cast(Function, compiled)


def _widened(kind: Any) -> Any:
    if isinstance(kind, (types.Tuple, types.UniTuple)):
        return types.Tuple([_widened(member) for member in kind])
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)


def _internal(function: Function, forceinline: bool) -> Function:
    """Integer arguments become int64, or each width and each constant would compile anew."""
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda kinds, named: resolve(tuple(map(_widened, kinds)), named)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return _internal(function, forceinline=False)


def inline(function: Function) -> Function:
    """A helper in an inner loop, where passing its arrays would cost more than its work."""
    return _internal(function, forceinline=True)
