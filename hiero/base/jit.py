"""Compiling the kernels outside the two engines."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function, cache: str | None = None, **options: Any) -> Function:
    """`cache` names a folder for the machine code, in place of the one beside the source."""
    options |= {"nogil": True, "error_model": "numpy"}
    users_folder = numba.config.CACHE_DIR
    if cache:
        root = users_folder or platformdirs.user_cache_dir("hiero-mt")
        numba.config.CACHE_DIR = str(Path(root, cache))
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # nowhere to write: compile on every run
        return cast(Function, numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def kernel(function: Function) -> Function:
    """For a function that calls only kernels of its own file, as numba checks no other."""
    return compiled(function)
