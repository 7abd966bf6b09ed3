"""Which part of the target each source node stands for (Xia and McCord 2004)."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from hiero.text.corpus.links import Link
from hiero.text.trees.tree import Tree


class Phrase(NamedTuple):
    """Target words [start, end), and their node if there is a target tree."""

    start: int
    end: int
    node: Tree | None = None

    def holds(self, other: "Phrase") -> bool:
        return self.start <= other.start and other.end <= self.end


def spans(tree: Tree) -> dict[Tree, Phrase]:
    """Each node's words, children before parents. The tree must be in its original order."""
    found = {leaf: Phrase(leaf.position, leaf.position + 1, leaf) for leaf in tree.leaves()}
    for node in tree.phrases_bottom_up():
        found[node] = Phrase(found[node.children[0]].start, found[node.children[-1]].end, node)
    return found


def _best_span(linked: Sequence[int], words: int) -> Phrase:
    """The best target span for a node's links, when there is no target tree.

    Any span can be the phrase. The best one has links at its ends.
    """
    best, first, last = 0.0, 0, 0
    for low, start in enumerate(linked):
        for high in range(low, len(linked)):
            score = (high - low + 1) / (words + linked[high] - start + 1)
            if score > best:
                best, first, last = score, start, linked[high]
    return Phrase(first, last + 1)


def _best_node(linked: Sequence[int], words: int, nodes: Sequence[Phrase]) -> Phrase:
    def score(phrase: Phrase) -> float:
        links = bisect_left(linked, phrase.end) - bisect_left(linked, phrase.start)
        return links / (words + phrase.end - phrase.start)

    return max(nodes, key=score)


def align_phrases(
    tree: Tree, links: Sequence[Link], target: dict[Tree, Phrase] | None
) -> dict[Tree, Phrase]:
    """For each node S with a link, the T that maximises links(S, T) / (span(S) + span(T))."""
    sources, aligned = [source for source, _ in links], {}
    nodes = list(target.values()) if target else []
    for node, (start, end, _) in spans(tree).items():
        inside = links[bisect_left(sources, start) : bisect_left(sources, end)]
        if linked := sorted(position for _, position in inside):
            words = end - start
            aligned[node] = _best_node(linked, words, nodes) if nodes else _best_span(linked, words)
    return aligned
