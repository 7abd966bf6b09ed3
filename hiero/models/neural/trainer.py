"""A network under training: its weights, and one step of gradient descent."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Protocol

import numpy as np

from hiero.base.jit import Array
from hiero.models.neural.optimizer import AdamState, AdamStep, update
from hiero.models.neural.plan import TrainingPlan
from hiero.models.neural.tape import Parameter, Regularization, Tape
from hiero.models.neural.tile import HAS_BFLOAT16

Mapper = Callable[..., Iterable[Any]]
# A batch is always worked on in two halves, so the result is the same on any number of threads.
HALVES = 2
_SMOOTHING = 0.1


class Examples(Protocol):
    """What a network learns from."""

    @property
    def lengths(self) -> Array:
        """Per example: how many things the network must predict."""

    def select(self, chosen: Array) -> "Examples": ...

    def loss(self, network: Any, tape: Tape) -> float: ...


class Trainer:
    def __init__(
        self,
        shapes: Mapping[str, tuple[int, int]],
        plan: TrainingPlan,
        build: Callable[[Mapping[str, Parameter]], Any],
    ) -> None:
        """`build` makes the network from matrices of these shapes."""
        self._shapes, self._plan, self._build = shapes, plan, build
        count = sum(rows * columns for rows, columns in self._shapes.values())
        self.state = AdamState(*np.zeros((3, count), np.float32))
        self._gradients = np.zeros((HALVES, count), np.float32)
        self.matrices = self._as_matrices(self.state.values)
        random = np.random.default_rng(plan.seed)
        for name, matrix in self.matrices.items():
            if not name.endswith("norm"):
                scale = 0.2 if name.endswith("places") else 0.5
                matrix[:] = random.normal(0, scale * matrix.shape[1] ** -0.5, matrix.shape)

    def _as_matrices(self, vector: Array) -> dict[str, Array]:
        matrices, start = {}, 0
        for name, (rows, columns) in self._shapes.items():
            matrices[name] = vector[start : start + rows * columns].reshape(rows, columns)
            start += rows * columns
        return matrices

    def network(self, half: int = 0) -> Any:
        """A network over the current weights, which holds only until the next step."""
        gradients = self._as_matrices(self._gradients[half])
        return self._build(
            {
                name: Parameter(matrix, gradients[name], HAS_BFLOAT16)
                for name, matrix in self.matrices.items()
            }
        )

    def _find_gradient(self, corpus: Examples, batch: Array, number: int, half: int) -> float:
        if not len(chosen := batch[half::HALVES]):
            return 0.0
        random = np.random.default_rng([self._plan.seed, number, half])
        tape = Tape(Regularization(random, self._plan.dropout, _SMOOTHING))
        loss = corpus.select(chosen).loss(self.network(half), tape)
        tape.run_backwards()
        return loss

    def step(self, corpus: Examples, batch: Array, number: int, rate: float, run: Mapper) -> float:
        """Learn from the examples that `batch` names. Returns their loss."""
        loss = sum(run(partial(self._find_gradient, corpus, batch, number), range(HALVES)))
        step = AdamStep(
            number, rate, self._plan.weight_decay, 1 / max(corpus.lengths[batch].sum(), 1)
        )
        middle = len(self.state.values) // 2
        parts = slice(middle), slice(middle, None)
        list(run(partial(update, self.state, self._gradients, step), parts))
        return float(loss)
