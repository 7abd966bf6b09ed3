"""One step of a matrix of weights: by AdamW (Loshchilov and Hutter 2019), or by Muon.

Muon (Jordan et al. 2024) is for matrices that are multiplied. It makes their momentum nearly
orthogonal, so that a step goes as far in rare directions as in common ones. That needs under half
of AdamW's epochs.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.models.neural.arithmetic import ONE, ZERO, kernel
from hiero.models.neural.products import factor, in_rows, product

_MEAN_DECAY, _SQUARE_DECAY, _EPSILON = np.array([0.9, 0.98, 1e-9], np.float32)
# The means of a weight that gets no gradient would sink to denormal numbers, which are slow.
_FLOOR = np.float32(1e-15)
# Each takes a singular value s to a s + b s^3 + c s^5. These are the first three of Amsel et al.'s
# (2025) "Polar Express", which are enough here.
POLYNOMIALS = ((8.2872, -23.5959, 17.3004), (4.1071, -2.9478, 0.5448), (3.9487, -2.9089, 0.5518))
MUON_SIZE = 0.3  # of a step's typical entry, as a share of the rate


class OptimizerState(NamedTuple):
    values: Array
    means: Array  # of recent gradients
    squares: Array  # the same of their squares, for AdamW


class Step(NamedTuple):
    number: int  # from 1
    rate: float
    weight_decay: float
    scale: float  # of the gradients


Halves = tuple[Array, Array]  # of a batch's gradient. A step adds them, and sets them to 0


@kernel
def _adam(state: OptimizerState, gradients: Halves, factors: Array) -> None:
    values, means, squares = state
    scale, step, shrinking = factors[0], factors[1], factors[2]
    for index in range(len(values)):
        gradient = (gradients[0][index] + gradients[1][index]) * scale + _FLOOR
        gradients[0][index] = gradients[1][index] = ZERO
        means[index] = mean = _MEAN_DECAY * means[index] + (ONE - _MEAN_DECAY) * gradient
        square = _SQUARE_DECAY * squares[index] + (ONE - _SQUARE_DECAY) * gradient * gradient
        squares[index] = square
        values[index] = values[index] * shrinking - step * mean / (np.sqrt(square) + _EPSILON)


def adam_step(state: OptimizerState, gradients: Halves, step: Step) -> None:
    unbiasing = np.sqrt(1 - _SQUARE_DECAY**step.number) / (1 - _MEAN_DECAY**step.number)
    factors = np.array(
        [step.scale, step.rate * unbiasing, 1 - step.rate * step.weight_decay], np.float32
    )
    _adam(state, gradients, factors)


@kernel
def _look_ahead(means: Array, gradients: Halves, out: Array) -> float:
    """Write Nesterov's momentum to `out`, and return the sum of its squares."""
    total = ZERO
    for index in range(len(means)):
        gradient = gradients[0][index] + gradients[1][index] + _FLOOR
        gradients[0][index] = gradients[1][index] = ZERO
        means[index] = mean = _MEAN_DECAY * means[index] + gradient
        out[index] = ahead = gradient + _MEAN_DECAY * mean
        total += ahead * ahead
    return float(total)


def orthogonalized(matrix: Array) -> Array:
    """Bring singular values, which must be at most 1, near to 1 by Newton-Schulz iteration."""
    if len(matrix) > matrix.shape[1]:
        return in_rows(orthogonalized(in_rows(matrix.T)).T)
    for linear, cubic, quintic in POLYNOMIALS:
        gram = product(matrix, factor(matrix.T))
        mixer = product(quintic * gram, factor(gram), cubic * gram)
        mixer.ravel()[:: len(mixer) + 1] += linear
        matrix = product(mixer, factor(matrix))
    return matrix


def muon_step(state: OptimizerState, gradients: Halves, step: Step, shape: tuple[int, int]) -> None:
    ahead = np.empty(shape, np.float32)
    ahead /= _look_ahead(state.means, gradients, ahead.ravel()) ** 0.5 + 1e-12
    move = orthogonalized(ahead).ravel()
    move *= step.rate * MUON_SIZE * max(shape) ** 0.5
    state.values[:] *= 1 - step.rate * step.weight_decay
    state.values[:] -= move
