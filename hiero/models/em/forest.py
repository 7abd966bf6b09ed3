"""The forest of one sentence pair's derivations, and inside and outside over it.

A hyperedge has two tails and one *event*: an entry of a model's tables. A derivation's probability
is the product of its events'. A builder must add all hyperedges of a node before it uses that node
as a tail. `translation/forest/semirings.py` has the same algorithms in plain Python.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, allocating_kernel, helper, inline, kernel

allocating_helper = partial(helper, _nrt=True)  # only compiled code calls it

ONE = 0  # the node that stands in for a missing tail
CERTAIN = 0  # the event of probability 1
UNNAMED = -1

EDGE = np.dtype([(name, "i4") for name in ("head", "left", "right", "event")])
# A model may name a node by a kind and four numbers, to read its derivations by.
NAME = np.dtype([("kind", "i4"), ("at", "i4", 4)])
_SUMS = np.dtype([("best", "f8"), ("inside", "f8"), ("outside", "f8"), ("best_edge", "i8")])


class ForestFullError(Exception):
    """The caller must try again with more room."""


class PairForest(NamedTuple):
    edges: Array
    shares: Array  # per hyperedge: its best derivation's probability, over that of its head
    names: Array  # per node
    sums: Array  # per node
    used: Record


def new_forest(size: int) -> PairForest:
    used = np.zeros(1, [("edges", "i8"), ("nodes", "i8"), ("goal", "i8")])[0]
    nodes = np.empty(size, NAME), np.empty(size, _SUMS)
    return PairForest(np.empty(size, EDGE), np.empty(size), *nodes, used)


@inline
def add_nodes(forest: PairForest, count: int) -> int:
    """Add some nodes, and return the first."""
    first: int = forest.used.nodes
    if first + count > len(forest.names):
        raise ForestFullError
    for node in range(first, first + count):
        forest.names[node].kind = UNNAMED
    forest.used.nodes += count
    return first


@inline
def clear(forest: PairForest) -> None:
    forest.used.edges = forest.used.nodes = 0
    add_nodes(forest, 1)


@inline
def set_name(forest: PairForest, node: int, kind: int, at: tuple[int, int, int, int]) -> None:
    name = forest.names[node]
    name.kind = kind
    name.at[0], name.at[1], name.at[2], name.at[3] = at


@inline
def add_edge(forest: PairForest, head: int, left: int, right: int, event: int) -> None:
    if forest.used.edges == len(forest.edges):
        raise ForestFullError
    edge = forest.edges[forest.used.edges]
    edge.head, edge.left, edge.right, edge.event = head, left, right, event
    forest.used.edges += 1


@inline
def joined(forest: PairForest, left: int, right: int, event: int) -> int:
    """Add a node with one hyperedge."""
    node = add_nodes(forest, 1)
    add_edge(forest, node, left, right, event)
    return node


@inline
def _viterbi(forest: PairForest, logs: Array) -> float:
    sums = forest.sums
    for node in sums[: forest.used.nodes]:
        node.best, node.inside, node.outside = -np.inf, 0.0, 0.0
    sums[ONE].best, sums[ONE].inside = 0.0, 1.0
    for index in range(forest.used.edges):
        edge = forest.edges[index]
        forest.shares[index] = score = (
            logs[edge.event] + sums[edge.left].best + sums[edge.right].best
        )
        if score > sums[edge.head].best:
            sums[edge.head].best, sums[edge.head].best_edge = score, index
    return float(sums[forest.used.goal].best)


@kernel
def add_expected_counts(forest: PairForest, logs: Array, counts: Array) -> float:
    """Add how often each event is expected. Returns the natural log of the goal's inside score.

    `logs` are those of the events' probabilities. Each node's sums are kept as multiples of its
    best derivation's probability, so that long sentences do not underflow.
    """
    sums, shares, goal = forest.sums, forest.shares, forest.sums[forest.used.goal]
    if _viterbi(forest, logs) == -np.inf:
        return -np.inf
    for index in range(forest.used.edges):
        edge, score = forest.edges[index], shares[index]
        shares[index] = math.exp(score - sums[edge.head].best) if score > -np.inf else 0.0
        sums[edge.head].inside += shares[index] * sums[edge.left].inside * sums[edge.right].inside
    goal.outside = 1 / goal.inside
    for index in range(forest.used.edges - 1, -1, -1):
        edge = forest.edges[index]
        around = sums[edge.head].outside * shares[index]
        if around > 0:
            left, right = sums[edge.left], sums[edge.right]
            left.outside += around * right.inside
            right.outside += around * left.inside
            counts[edge.event] += around * left.inside * right.inside
    return float(goal.best + math.log(goal.inside))


@allocating_kernel
def _best_named_nodes(forest: PairForest, logs: Array) -> Array:
    """List rows of a named node and the row of the next above it, parents first, left to right."""
    found, stack = [(0, 0)], [(np.int64(forest.used.goal), -1)]
    if _viterbi(forest, logs) == -np.inf:
        stack.pop()
    while stack:
        node, parent = stack.pop()
        if forest.names[node].kind != UNNAMED:
            found.append((int(node), parent))
            parent = len(found) - 2
        if node != ONE:
            edge = forest.edges[forest.sums[node].best_edge]
            stack.append((np.int64(edge.right), parent))
            stack.append((np.int64(edge.left), parent))
    return np.array(found)[1:]


class NamedNode(NamedTuple):
    kind: int
    at: list[int]
    parent: int  # its place in the list, or -1
    log: float  # of the probability of the derivation from here down


def best_derivation(forest: PairForest, logs: Array) -> list[NamedNode]:
    """List the named nodes of the likeliest derivation, parents first; or none, if none exists."""
    nodes, parents = _best_named_nodes(forest, logs).T
    names = forest.names[nodes]
    columns = names["kind"], names["at"], parents, forest.sums["best"][nodes]
    return list(map(NamedNode, *(column.tolist() for column in columns)))
