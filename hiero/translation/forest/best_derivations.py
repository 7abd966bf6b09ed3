"""The k best derivations of a forest. It is packed into arrays again, for `decoder/kbest.py`."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.engines.decoder import inputs, kbest, memory
from hiero.translation.forest.graph import Hyperedge, Node
from hiero.translation.forest.semirings import VITERBI, inside

_LISTS_SIZE = 1 << 12


class SentenceDerivation(NamedTuple):
    edges: list[Hyperedge]  # parents first
    words: list[int]  # the ids of its output, with <s> and </s>


def _target(edge: Hyperedge) -> list[int]:
    if edge.place is None:
        return [-1 - place for place in range(len(edge.tails))]
    return edge.place[0].targets.run(edge.place[1]).tolist()  # type: ignore[no-any-return]


def _packed(nodes: Sequence[Node], edges: Sequence[Hyperedge]) -> kbest.Hypergraph:
    """Each hyperedge has a rule of its own, with the same number."""
    best, numbers = inside(nodes, VITERBI), {node: number for number, node in enumerate(nodes)}
    tails = Runs.of([[numbers[tail] for tail in edge.tails] for edge in edges])
    ends = np.cumsum([len(node.edges) for node in nodes])
    rows, rules = np.zeros(len(edges), memory.EDGE), np.arange(len(edges))
    rows["score"] = [edge.score + sum(best[tail] for tail in edge.tails) for edge in edges]
    rows["rule"], rows["tails"], rows["sibling"] = rules, tails.offsets[:-1], rules - 1
    rows["sibling"][ends[:-1]] = inputs.NONE
    offsets, symbols = Runs.of(list(map(_target, edges)))
    targets = offsets, symbols.astype(np.int32)
    return kbest.Hypergraph(ends - 1, rows, tails.values, rules, tails.lengths, targets, targets)


def best_derivations(
    nodes: Sequence[Node], count: int, distinct: bool
) -> Iterator[list[SentenceDerivation]]:
    """Yield up to `count` derivations, best first, each as those of the line's sentences."""
    if not (edges := [edge for node in nodes for edge in node.edges]):
        return
    goal, lists = len(nodes) - 1, memory.new_lists(_LISTS_SIZE, len(nodes))
    lists, found = kbest.list_kbest(_packed(nodes, edges), lists, goal, count, distinct)
    rows = lists.derivations

    def tails_of(index: int) -> list[int]:
        return lists.tails[rows["tails"][index] :][: rows["arity"][index]].tolist()  # type: ignore[no-any-return]

    def unpacked(top: int) -> SentenceDerivation:
        used, stack = [], [top]
        while stack:
            used.append(edges[rows["edge"][index := stack.pop()]])
            stack += tails_of(index)[::-1]
        return SentenceDerivation(
            used, lists.words[rows["start"][top] :][: rows["length"][top]].tolist()
        )

    root = lists.queues["best"][goal]
    for _ in range(found):
        yield list(map(unpacked, [root] if edges[-1].place else tails_of(root)))
        root = rows["following"][root]
