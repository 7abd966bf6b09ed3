"""A target's dependency tree in brackets.

Each word has a node DEP, over its leaf HEAD and its dependents' nodes.
"""

from collections.abc import Iterable, Sequence

from hiero.text.trees.projection import ROOT
from hiero.text.trees.shapes import CLOSE, OPEN, SYMBOL
from hiero.text.trees.tree import Tree

DEP, HEAD = "DEP", "HEAD"


def tree_of_heads(heads: Sequence[int]) -> Tree:
    """Build the tree of some heads, whose lines must not cross. Its leaves have only positions."""
    nodes = [Tree(DEP) for _ in heads]
    for word, head in enumerate(heads):
        nodes[word].children.append(Tree(HEAD, position=word))
        if head != ROOT:
            nodes[head].children.append(nodes[word])
    return nodes[heads.index(ROOT)]


def heads_of_shape(shape: Iterable[str]) -> list[int]:
    """Read each word's head off any brackets. Where a bracket has no HEAD, its last part leads."""
    heads: list[int] = []
    opened: list[tuple[str, list[tuple[bool, int]]]] = [("", [])]  # parts: is it HEAD, and its word
    for mark in (OPEN, *shape, CLOSE):
        if mark == SYMBOL:
            opened[-1][1].append((False, len(heads)))
            heads.append(ROOT)
        elif mark != CLOSE:
            opened.append((mark, []))
        elif (closed := opened.pop())[1]:
            _, head = max(closed[1])
            for _, word in closed[1]:
                heads[word] = ROOT if word == head else head
            opened[-1][1].append((closed[0] == OPEN + HEAD, head))
    return heads
