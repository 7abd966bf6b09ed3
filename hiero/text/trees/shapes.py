"""A tree's brackets without its words: the form in which rules and sentences carry trees."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from hiero.text.trees.reshaping import ADDED
from hiero.text.trees.tree import Tree, escape_label

# Each item is an opening bracket with its label, CLOSE, or SYMBOL for the next word or gap.
# Brackets have a space, so no token can look like one.
Shape = tuple[str, ...]
OPEN, CLOSE, SYMBOL = "( ", " )", ""


def shape_of(tree: Tree) -> Shape:
    """A tree's brackets, with SYMBOL for each leaf. A leaf without a label has no brackets."""
    items: list[str] = []
    stack: list[Tree | None] = [tree]
    while stack:
        if (node := stack.pop()) is None:
            items.append(CLOSE)
        elif node.children:
            items.append(OPEN + node.label)
            stack += [None, *node.children[::-1]]
        else:
            items += [OPEN + node.label, SYMBOL, CLOSE] if node.label else [SYMBOL]
    return tuple(items)


class LabelledSpan(NamedTuple):
    label: str
    start: int
    end: int


def families(shape: Shape) -> list[tuple[LabelledSpan, list[LabelledSpan]]]:
    """List a shape's nodes from the bottom up, each with its children. A word's tag has none."""
    found, opened, position = [], list[tuple[str, int, list[LabelledSpan]]](), 0
    for mark in shape:
        if mark == SYMBOL:
            position += 1
        elif mark == CLOSE:
            label, start, children = opened.pop()
            found.append((node := LabelledSpan(label, start, position), children))
            if opened:
                opened[-1][2].append(node)
        else:
            opened.append((mark.removeprefix(OPEN), position, []))
    return found


def is_shape_of(shape: Shape, symbols: int) -> bool:
    """Whether a shape's brackets pair off, around that many symbols."""
    depths = list(accumulate(item.startswith(OPEN) - (item == CLOSE) for item in shape))
    return shape.count(SYMBOL) == symbols and min(depths) == depths[-1] == 0


def with_sizes(shape: Shape, sizes: Iterable[int]) -> Shape:
    """Replace each word of a sentence's shape by as many symbols as `sizes` gives.

    Several form a phrase; nodes with none go.
    """
    items: list[str] = []
    remaining = iter(sizes)
    for item in shape:
        if item == SYMBOL:
            size = next(remaining)
            items += [SYMBOL] if size == 1 else [items[-1], SYMBOL, CLOSE] * size
        elif item == CLOSE and items[-1].startswith(OPEN):
            items.pop()
        else:
            items.append(item)
    return tuple(items)


def without_added_nodes(shape: Iterable[str], also: str) -> list[str]:
    """A shape as it was before binarising, and without the nodes that open with `also`."""
    items: list[str] = []
    shown: list[bool] = []
    for item in shape:
        if item.startswith(OPEN):
            shown.append(item != also and not item.startswith(OPEN + ADDED))
        if item == SYMBOL or (shown.pop() if item == CLOSE else shown[-1]):
            items.append(item)
    return items


def bracketed(shape: Iterable[str], symbols: Sequence[str]) -> str:
    """Write a shape and its symbols in Penn brackets. The symbols must hold no round brackets."""
    remaining, parts = iter(symbols), []
    for item in shape:
        label = escape_label(item.removeprefix(OPEN))
        parts.append(")" if item == CLOSE else f" ({label}" if item else f" {next(remaining)}")
    return "".join(parts)[1:]
