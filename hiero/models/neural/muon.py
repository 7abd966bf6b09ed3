"""Muon (Jordan et al. 2024): steps for a layer's matrix that are equally long in all directions.

A gradient is mostly a few directions. Evening them out learns as much in half the epochs of AdamW.
"""

import numpy as np

from hiero.base.jit import Array
from hiero.models.neural.optimizer import AdamStep
from hiero.models.neural.products import factor, product

_MOMENTUM = np.float32(0.9)
_SIZE = 0.2  # of a step's values, in units of the rate: about as in AdamW (Liu et al. 2025)
# Each row makes a singular value s into a s + b s^3 + c s^5 (Amsel et al. 2025).
_POLYNOMIALS = np.array(
    [
        (8.2872, -23.5959, 17.3004),
        (4.1071, -2.9478, 0.5448),
        (3.9487, -2.9089, 0.5518),
        (3.3184, -2.4885, 0.5100),
    ],
    np.float32,
)


def evened(matrix: Array) -> Array:
    """Bring a matrix's singular values near 1, and keep its singular vectors."""
    if matrix.shape[0] > matrix.shape[1]:
        return evened(matrix.T).T
    # The margin keeps rounding from carrying a value past 1, where the polynomials run away.
    matrix = matrix / np.float32(1.01 * np.sqrt(np.square(matrix).sum(dtype=float)) + 1e-12)
    for a, b, c in _POLYNOMIALS:
        square = product(matrix, factor(matrix.T))
        scaling = product(c * square, factor(square), b * square)
        scaling[np.diag_indices(len(scaling))] += a
        matrix = product(scaling, factor(matrix))
    return matrix


def update_layer(values: Array, momentum: Array, gradients: list[Array], step: AdamStep) -> None:
    """Change a matrix by the sum of two gradients, and set those to 0."""
    gradient = gradients[0] + gradients[1]
    for half in gradients:
        half[:] = 0
    momentum *= _MOMENTUM
    momentum += gradient
    values *= np.float32(1 - step.rate * step.weight_decay)
    size = np.float32(step.rate * _SIZE * max(values.shape) ** 0.5)
    values -= size * evened(gradient + _MOMENTUM * momentum)
