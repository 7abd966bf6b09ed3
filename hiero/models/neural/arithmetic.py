"""How the network's kernels are compiled, and the functions of one number that they share."""

from typing import Any

import numpy as np

from hiero.base import jit
from hiero.base.jit import Function

Float = Any  # a float32 in compiled code

# Sums may be regrouped into vectors. A row's result still depends on that row alone.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "nsz"}}

ZERO, HALF, ONE = np.array([0, 0.5, 1], np.float32)
_LOG2_E, _LN_2, _EXP_LIMIT, _TANH_LIMIT = np.array([np.log2(np.e), np.log(2), 60, 6.3], np.float32)
_EXP_SERIES = tuple(np.array([1 / 720, 1 / 120, 1 / 24, 1 / 6, 1 / 2, 1, 1], np.float32))
# Lambert's continued fraction for tanh, cut off where it is right to 1e-5.
_TANH_ABOVE = tuple(np.array([1, 990, 135135, 4729725, 34459425], np.float32))
_TANH_BELOW = tuple(np.array([45, 13860, 945945, 16216200, 34459425], np.float32))


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing."""
    return jit.kernel(function, **_OPTIONS)


def inline(function: Function) -> Function:
    """Compile arithmetic that only kernels call, into each of its callers.

    As a kernel it would exist in several copies that round differently, and which one ran would
    depend on whether the code came from the cache.
    """
    return jit.inline(function, **_OPTIONS)


@inline
def _polynomial(coefficients: tuple[Float, ...], x: Float) -> Float:
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total


@inline
def exp(x: Float) -> Float:
    """e^x, as 2^n times a series. Unlike the C library's, a loop over this one is vectorised."""
    x = min(max(x, -_EXP_LIMIT), _EXP_LIMIT)
    n = np.floor(x * _LOG2_E + HALF)
    power = np.int32((np.int32(n) + 127) << 23).view(np.float32)  # n in the exponent's bits
    return power * _polynomial(_EXP_SERIES, x - n * _LN_2)


@inline
def tanh(x: Float) -> Float:
    x = min(max(x, -_TANH_LIMIT), _TANH_LIMIT)
    return x * _polynomial(_TANH_ABOVE, x * x) / _polynomial(_TANH_BELOW, x * x)


@inline
def sigmoid(x: Float) -> Float:
    return HALF + HALF * tanh(HALF * x)
