"""The inside and outside algorithms for any semiring (Goodman 1999), and the usual semirings."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Generic, TypeVar

from hiero.translation.forest.graph import Hyperedge, Node

Value = TypeVar("Value")


@dataclass(frozen=True)
class Semiring(Generic[Value]):
    """How to sum over derivations.

    Each hyperedge has the value `weight(edge)`. A derivation has the product of its hyperedges'
    values, by `times`, and a node the sum of its derivations' values, by `plus`.
    """

    zero: Value
    one: Value
    plus: Callable[[Value, Value], Value]
    times: Callable[[Value, Value], Value]
    weight: Callable[[Hyperedge], Value]

    def product(self, first: Value, others: Iterable[Value]) -> Value:
        return reduce(self.times, others, first)


def inside(nodes: Sequence[Node], semiring: Semiring[Value]) -> dict[Node, Value]:
    """Sum over the derivations of each node. Tails must come before their heads."""
    below: dict[Node, Value] = {}
    for node in nodes:
        total = semiring.zero
        for edge in node.edges:
            through = semiring.product(semiring.weight(edge), map(below.__getitem__, edge.tails))
            total = semiring.plus(total, through)
        below[node] = total
    return below


def outside(
    nodes: Sequence[Node], semiring: Semiring[Value], below: dict[Node, Value]
) -> dict[Node, Value]:
    """Sum over all that may surround each node, given the inside values. The root comes last."""
    around = dict.fromkeys(nodes, semiring.zero) | {nodes[-1]: semiring.one}
    for node in reversed(nodes):
        for edge in node.edges:
            above = semiring.times(around[node], semiring.weight(edge))
            for place, tail in enumerate(edge.tails):
                others = (below[other] for at, other in enumerate(edge.tails) if at != place)
                around[tail] = semiring.plus(around[tail], semiring.product(above, others))
    return around


def marginals(nodes: Sequence[Node], semiring: Semiring[Value]) -> dict[Hyperedge, Value]:
    """Sum over the whole derivations that use each hyperedge."""
    below = inside(nodes, semiring)
    around = outside(nodes, semiring, below)
    return {
        edge: semiring.product(
            around[node], [semiring.weight(edge), *map(below.__getitem__, edge.tails)]
        )
        for node in nodes
        for edge in node.edges
    }


def add_log10(first: float, second: float) -> float:
    """Add two numbers that are given, and returned, as their log10."""
    high, low = max(first, second), min(first, second)
    return high if low == -math.inf else high + math.log1p(10 ** (low - high)) / math.log(10)


def log_semiring(scale: float) -> Semiring[float]:
    """Sums of 10 to the power of `scale` times a derivation's score, in log10."""
    return Semiring(-math.inf, 0.0, add_log10, operator.add, lambda edge: scale * edge.score)


COUNTING: Semiring[int] = Semiring(0, 1, operator.add, operator.mul, lambda edge: 1)
VITERBI: Semiring[float] = Semiring(-math.inf, 0.0, max, operator.add, lambda edge: edge.score)
