"""Gradients by reverse accumulation: each layer records how to pass its gradient back."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.models.neural.products import Factor, factor


class Tensor:
    """Rows of float32s, and the gradient of the loss with respect to them."""

    def __init__(self, values: Array, gradient: Array | None = None) -> None:
        self.values, self.gradient = values, gradient

    def receive(self, gradient: Array) -> None:
        """Add to the gradient. The array may be kept and changed, so nothing else may use it."""
        if self.gradient is None:
            self.gradient = gradient
        else:
            self.gradient += gradient

    def gradient_so_far(self) -> Array:
        """The gradient, made as zeros if there is none yet, for kernels that add to it in place."""
        if self.gradient is None:
            self.gradient = np.zeros_like(self.values)
        return self.gradient


class Parameter(Tensor):
    """A learnt matrix. Make a new object when its values change."""

    def __init__(self, values: Array, gradient: Array | None = None, rounded: bool = False) -> None:
        super().__init__(values, gradient)
        self.rounded = rounded
        # Not `cached_property`, which in Python 3.11 makes all objects share one lock.
        self._factor: Factor | None = None
        self._transposed: Factor | None = None

    @property
    def factor(self) -> Factor:
        self._factor = self._factor or factor(self.values, self.rounded)
        return self._factor

    @property
    def transposed(self) -> Factor:
        self._transposed = self._transposed or factor(self.values.T, self.rounded)
        return self._transposed

    def keep_only_transposed(self) -> None:
        """Free the values, if from now on the matrix will only multiply a layer's input."""
        self._transposed, self.values = self.transposed, self.values[:0].copy()

    def rows(self, start: int, end: int) -> "Parameter":
        gradient = None if self.gradient is None else self.gradient[start:end]
        return Parameter(self.values[start:end], gradient, self.rounded)


class Regularization(NamedTuple):
    """Dropout and label smoothing, which keep training from overfitting."""

    random: np.random.Generator
    dropout: float
    smoothing: float  # the share of each target that is spread over all words
    word_dropout: float = 0.0  # the share of the input's subwords that are hidden


class Tape:
    """One pass through the network. It is recorded only with `regularization`, as in training."""

    def __init__(self, regularization: Regularization | None = None) -> None:
        self.regularization = regularization
        self._steps: list[tuple[Tensor, Callable[[Array], None]]] = []

    def record(self, values: Array, pass_back: Callable[[Array], None]) -> Tensor:
        """Make a layer's output. `pass_back` will get its gradient, and may change that array."""
        output = Tensor(values)
        if self.regularization:
            self._steps.append((output, pass_back))
        return output

    def run_backwards(self) -> None:
        """Add the gradient of the loss to that of the weights."""
        while self._steps:
            output, pass_back = self._steps.pop()
            pass_back(output.gradient_so_far())
