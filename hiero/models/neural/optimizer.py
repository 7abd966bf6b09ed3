"""AdamW (Loshchilov and Hutter 2019), over all weights as one vector."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.models.neural.arithmetic import ONE, ZERO, kernel

_MEAN_DECAY, _SQUARE_DECAY, _EPSILON = np.array([0.9, 0.98, 1e-9], np.float32)
# The means of a weight that gets no gradient would sink to denormal numbers, which are slow.
_FLOOR = np.float32(1e-15)


class AdamState(NamedTuple):
    values: Array
    means: Array  # of recent gradients
    squares: Array  # the same of their squares


@kernel
def _update(state: AdamState, gradients: tuple[Array, Array], factors: Array) -> None:
    values, means, squares = state
    scale, step, shrinking = factors[0], factors[1], factors[2]
    for index in range(len(values)):
        gradient = (gradients[0][index] + gradients[1][index]) * scale + _FLOOR
        gradients[0][index] = gradients[1][index] = ZERO
        means[index] = mean = _MEAN_DECAY * means[index] + (ONE - _MEAN_DECAY) * gradient
        square = _SQUARE_DECAY * squares[index] + (ONE - _SQUARE_DECAY) * gradient * gradient
        squares[index] = square
        values[index] = values[index] * shrinking - step * mean / (np.sqrt(square) + _EPSILON)


class AdamStep(NamedTuple):
    number: int  # from 1
    rate: float
    weight_decay: float
    scale: float  # of the gradients


def update(state: AdamState, gradients: Array, step: AdamStep, part: slice) -> None:
    """Change a part of the weights by the sum of two gradients, and set those to 0."""
    unbiasing = np.sqrt(1 - _SQUARE_DECAY**step.number) / (1 - _MEAN_DECAY**step.number)
    factors = np.array(
        [step.scale, step.rate * unbiasing, 1 - step.rate * step.weight_decay], np.float32
    )
    own = AdamState(*(vector[part] for vector in state))
    _update(own, (gradients[0, part], gradients[1, part]), factors)
