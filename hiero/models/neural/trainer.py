"""A network under training: its weights, and one step of gradient descent."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from itertools import accumulate
from math import prod
from typing import Any, Protocol

import numpy as np

from hiero.base.jit import Array
from hiero.models.neural.optimizer import OptimizerState, Step, adam_step, muon_step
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
        by_muon: Collection[str] = (),
    ) -> None:
        """`build` makes the network from matrices of these shapes. Most learn by AdamW."""
        self._shapes, self._plan, self._build, self._by_muon = shapes, plan, build, by_muon
        *bounds, count = accumulate(map(prod, shapes.values()), initial=0)
        self._parts = dict(zip(shapes, map(slice, bounds, [*bounds[1:], count]), strict=True))
        self.state = OptimizerState(*np.zeros((3, count), np.float32))
        self._gradients = np.zeros((HALVES, count), np.float32)
        self.matrices = self._as_matrices(self.state.values)
        random = np.random.default_rng(plan.seed)
        for name, matrix in self.matrices.items():
            if not name.endswith("norm"):
                scale = 0.2 if name.endswith("places") else 0.5
                matrix[:] = random.normal(0, scale * matrix.shape[1] ** -0.5, matrix.shape)

    def _as_matrices(self, vector: Array) -> dict[str, Array]:
        return {
            name: vector[part].reshape(self._shapes[name]) for name, part in self._parts.items()
        }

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
        tape = Tape(Regularization(random, self._plan.dropout, _SMOOTHING, self._plan.word_dropout))
        loss = corpus.select(chosen).loss(self.network(half), tape)
        tape.run_backwards()
        return loss

    def _update(self, step: Step, names: Iterable[str]) -> None:
        for name in names:
            part = self._parts[name]
            own = OptimizerState(*(vector[part] for vector in self.state))
            gradients = self._gradients[0, part], self._gradients[1, part]
            if name in self._by_muon:
                muon_step(own, gradients, step, self._shapes[name])
            else:
                adam_step(own, gradients, step)

    def step(self, corpus: Examples, batch: Array, number: int, rate: float, run: Mapper) -> float:
        """Learn from the examples that `batch` names. Returns their loss."""
        loss = sum(run(partial(self._find_gradient, corpus, batch, number), range(HALVES)))
        step = Step(number, rate, self._plan.weight_decay, 1 / max(corpus.lengths[batch].sum(), 1))
        names = sorted(self._shapes, key=self._shapes.__getitem__)  # like ones go to both threads
        list(run(partial(self._update, step), (names[half::HALVES] for half in range(HALVES))))
        return float(loss)
