"""A tree's brackets without its words: the form in which rules and sentences carry trees."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from hiero.text.trees.reshaping import ADDED
from hiero.text.trees.tree import Tree, escape_label

# Marks: an opening bracket with its label, CLOSE, or SYMBOL for the next word or gap. Brackets have
# a space, so no token can look like one.
Shape = tuple[str, ...]
OPEN, CLOSE, SYMBOL = "( ", " )", ""


def shape_of(tree: Tree) -> Shape:
    """A tree's brackets, with SYMBOL for each leaf. A leaf without a label has no brackets."""
    marks: list[str] = []
    stack: list[Tree | None] = [tree]
    while stack:
        if (node := stack.pop()) is None:
            marks.append(CLOSE)
        elif node.children:
            marks.append(OPEN + node.label)
            stack += [None, *node.children[::-1]]
        else:
            marks += [OPEN + node.label, SYMBOL, CLOSE] if node.label else [SYMBOL]
    return tuple(marks)


def is_shape_of(shape: Shape, symbols: int) -> bool:
    """Whether a shape's brackets pair off, around that many symbols."""
    depths = list(accumulate(mark.startswith(OPEN) - (mark == CLOSE) for mark in shape))
    return shape.count(SYMBOL) == symbols and min(depths) == depths[-1] == 0


def with_sizes(shape: Shape, sizes: Iterable[int]) -> Shape:
    """Replace each word of a sentence's shape by as many symbols as `sizes` gives.

    Several form a phrase; nodes with none go.
    """
    marks: list[str] = []
    remaining = iter(sizes)
    for mark in shape:
        if mark == SYMBOL:
            size = next(remaining)
            marks += [SYMBOL] if size == 1 else [marks[-1], SYMBOL, CLOSE] * size
        elif mark == CLOSE and marks[-1].startswith(OPEN):
            marks.pop()
        else:
            marks.append(mark)
    return tuple(marks)


def without_added_nodes(shape: Iterable[str], also: str) -> list[str]:
    """A shape as it was before binarising, and without the nodes that open with `also`."""
    marks: list[str] = []
    shown: list[bool] = []
    for mark in shape:
        if mark.startswith(OPEN):
            shown.append(mark != also and not mark.startswith(OPEN + ADDED))
        if mark == SYMBOL or (shown.pop() if mark == CLOSE else shown[-1]):
            marks.append(mark)
    return marks


def bracketed(shape: Iterable[str], symbols: Sequence[str]) -> str:
    """Write a shape and its symbols in Penn brackets. The symbols must hold no round brackets."""
    remaining, parts = iter(symbols), []
    for mark in shape:
        label = escape_label(mark.removeprefix(OPEN))
        parts.append(")" if mark == CLOSE else f" ({label}" if mark else f" {next(remaining)}")
    return "".join(parts)[1:]
