"""The nodes and hyperedges of a forest."""

from collections.abc import Collection, Sequence
from functools import cached_property

from hiero.engines.decoder import inputs
from hiero.models.grammar.rule import Rule
from hiero.translation.forest.searched import SearchedSentence
from hiero.translation.output.derivation import joining_rule


class Node:
    """A nonterminal over the source words [start, end), with the hyperedges that build it.

    There may be several such nodes: for the states of a language model, and below unary rules.
    """

    __slots__ = ("edges", "end", "nonterminal", "start")

    def __init__(self, nonterminal: str, start: int, end: int) -> None:
        self.nonterminal, self.start, self.end = nonterminal, start, end
        self.edges: list[Hyperedge] = []

    def __repr__(self) -> str:
        return f"{self.nonterminal}[{self.start},{self.end}]"


class Hyperedge:
    """One use of a rule. It builds its `head` from `tails`, which fill its gaps in source order.

    `score` is the dot product of the weights and its own `features`.
    """

    def __init__(
        self,
        head: Node,
        tails: tuple[Node, ...],
        score: float,
        place: tuple[SearchedSentence, int] | None,
    ) -> None:
        """Add it to its head. `place` is its search and its number there, if it has one."""
        self.head, self.tails, self.score, self.place = head, tails, score, place
        head.edges.append(self)

    @cached_property
    def rule(self) -> Rule:
        if self.place is None:
            return joining_rule(len(self.tails))
        return self.place[0].rule_of(self.place[1])

    @cached_property
    def features(self) -> dict[str, float]:
        """Its values that are not 0. Those of a derivation's hyperedges add up to the whole's."""
        return self.place[0].features_of(self.place[1]) if self.place else {}

    def __repr__(self) -> str:
        return f"{self.head} <- {list(self.tails)} by {self.rule}"


def _nodes_of(searched: SearchedSentence) -> list[Node]:
    """Make nodes of the items that the goal needs. Each is known by its latest hyperedge."""
    built = searched.built
    latest, siblings = built.items["edge"].tolist(), built.edges["sibling"].tolist()
    incoming: dict[int, list[tuple[int, list[int]]]] = {}
    waiting = [latest[built.goal]]
    while waiting:
        if (edge := waiting.pop()) not in incoming:
            incoming[edge] = own = []
            while edge != inputs.NONE:
                own.append((edge, tails := [latest[item] for item in built.tails_of(edge)]))
                waiting += tails
                edge = siblings[edge]
    nodes, scores = dict[int, Node](), searched.scores.tolist()
    for key in sorted(incoming):
        nodes[key] = head = Node(searched.nonterminal_of(key), *searched.span_of(key))
        for edge, tails in reversed(incoming[key]):
            Hyperedge(head, tuple([nodes[tail] for tail in tails]), scores[edge], (searched, edge))
    return list(nodes.values())


def nodes_of_line(sentences: Sequence[SearchedSentence]) -> list[Node]:
    """Make a line's nodes, tails before heads. Without a derivation there is just a bare root."""
    if any(searched.dead_end for searched in sentences):
        return [Node("S", 0, sum(len(searched.words) for searched in sentences))]
    parts = list(map(_nodes_of, sentences))
    if len(parts) == 1:
        return parts[0]
    root = Node("S", 0, parts[-1][-1].end if parts else 0)
    Hyperedge(root, tuple(part[-1] for part in parts), 0.0, None)
    return [*(node for part in parts for node in part), root]


def subgraph(nodes: Sequence[Node], kept: Collection[Hyperedge]) -> list[Node]:
    """Copy those of the kept hyperedges that are in a whole derivation of kept ones."""
    usable: dict[Node, list[Hyperedge]] = {}
    for node in nodes:
        usable[node] = [
            edge for edge in node.edges if edge in kept and all(usable[tail] for tail in edge.tails)
        ]
    needed = {nodes[-1]}
    for node in reversed(nodes):
        if node in needed:
            needed.update(tail for edge in usable[node] for tail in edge.tails)
    copies = {
        node: Node(node.nonterminal, node.start, node.end) for node in nodes if node in needed
    }
    for node, head in copies.items():
        for edge in usable[node]:
            Hyperedge(head, tuple(copies[tail] for tail in edge.tails), edge.score, edge.place)
    return list(copies.values())
