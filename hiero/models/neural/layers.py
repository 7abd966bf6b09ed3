"""The simple layers. Each works on rows, one for each position in a sentence."""

import numpy as np

from hiero.base.jit import Array
from hiero.models.neural.arithmetic import ONE, ZERO, kernel
from hiero.models.neural.products import factor, product
from hiero.models.neural.tape import Parameter, Tape, Tensor

_EPSILON = np.float32(1e-5)


def linear(tape: Tape, x: Tensor, weights: Parameter) -> Tensor:
    """A linear layer without a bias. `weights` has a row for each output."""

    def pass_back(gradient: Array) -> None:
        x.gradient = product(gradient, weights.factor, x.gradient)
        product(gradient.T, factor(x.values, weights.rounded), weights.gradient)

    return tape.record(product(x.values, weights.transposed), pass_back)


@kernel
def add_rows(totals: Array, places: Array, rows: Array) -> None:
    for row, place in enumerate(places):
        for column in range(rows.shape[1]):
            totals[place, column] += rows[row, column]


def take(tape: Tape, x: Tensor, rows: Array) -> Tensor:
    taken = x.values.take(rows, axis=0).astype(np.float32, copy=False)
    return tape.record(taken, lambda gradient: add_rows(x.gradient_so_far(), rows, gradient))


def add(tape: Tape, x: Tensor, y: Tensor) -> Tensor:
    def pass_back(gradient: Array) -> None:
        x.receive(gradient.copy())
        y.receive(gradient)

    return tape.record(x.values + y.values, pass_back)


def side_by_side(tape: Tape, x: Tensor, y: Tensor) -> Tensor:
    def pass_back(gradient: Array) -> None:
        for half, part in zip((x, y), np.hsplit(gradient, 2), strict=True):
            half.receive(part.copy())

    return tape.record(np.hstack([x.values, y.values]), pass_back)


def relu(tape: Tape, x: Tensor) -> Tensor:
    return tape.record(
        np.maximum(x.values, 0), lambda gradient: x.receive(gradient * (x.values > 0))
    )


@kernel
def _drop(values: Array, seed: int, rate: float, out: Array) -> None:
    """Apply dropout. A hash of the seed and the place decides, so that no mask has to be kept."""
    threshold, scale = np.uint32(rate * 2**32), np.float32(1 / (1 - rate))
    for place in range(len(values)):
        mixed = np.uint32((place + seed) * 0x9E3779B1)
        mixed = np.uint32((mixed ^ (mixed >> 15)) * 0x85EBCA6B)
        mixed = np.uint32((mixed ^ (mixed >> 13)) * 0xC2B2AE35)
        out[place] = values[place] * (scale if mixed >= threshold else ZERO)


def dropout(tape: Tape, x: Tensor) -> Tensor:
    if not (tape.regularization and (rate := tape.regularization.dropout)):
        return x
    seed = int(tape.regularization.random.integers(2**32))

    def dropped(values: Array) -> Array:
        out = np.empty_like(values)
        _drop(values.ravel(), seed, rate, out.ravel())
        return out

    return tape.record(dropped(x.values), lambda gradient: x.receive(dropped(gradient)))


@kernel
def _normalize(x: Array, weights: Array, moments: Array, out: Array) -> None:
    width = x.shape[1]
    for row in range(len(x)):
        mean = variance = ZERO
        for column in range(width):
            mean += x[row, column]
        mean /= np.float32(width)
        for column in range(width):
            variance += (x[row, column] - mean) * (x[row, column] - mean)
        scale = ONE / np.sqrt(variance / np.float32(width) + _EPSILON)
        moments[row, 0], moments[row, 1] = mean, scale
        for column in range(width):
            standard = (x[row, column] - mean) * scale
            out[row, column] = standard * (ONE + weights[0, column]) + weights[1, column]


@kernel
def _normalize_back(x: Array, weights: Array, moments: Array, gradient: Array, own: Array) -> None:
    """Turns `gradient` into that of `x`, and adds that of the weights to `own`."""
    width = x.shape[1]
    for row in range(len(x)):
        mean, scale = moments[row, 0], moments[row, 1]
        total = along = ZERO
        for column in range(width):
            own[0, column] += gradient[row, column] * (x[row, column] - mean) * scale
            own[1, column] += gradient[row, column]
        for column in range(width):
            gradient[row, column] *= ONE + weights[0, column]
            total += gradient[row, column]
            along += gradient[row, column] * (x[row, column] - mean) * scale
        total, along = total / np.float32(width), along / np.float32(width)
        for column in range(width):
            standard = (x[row, column] - mean) * scale
            gradient[row, column] = (gradient[row, column] - total - standard * along) * scale


def normalize(tape: Tape, x: Tensor, weights: Parameter) -> Tensor:
    """Layer normalisation (Ba et al. 2016). The two rows of weights are gain less 1, and bias."""
    out, moments = np.empty_like(x.values), np.empty((len(x.values), 2), np.float32)
    _normalize(x.values, weights.values, moments, out)

    def pass_back(gradient: Array) -> None:
        _normalize_back(x.values, weights.values, moments, gradient, weights.gradient_so_far())
        x.receive(gradient)

    return tape.record(out, pass_back)
