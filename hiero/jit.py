"""Compiling the kernels outside the two engines.

Each of these calls only kernels of its own file, so numba's own cache check is enough.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # nowhere to write: compile on every run
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))
