"""A tree as lines of text, each child under its parent."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")


def branch_lines(
    root: Item, children: Callable[[Item], Sequence[Item]], text: Callable[[Item], str]
) -> Iterator[str]:
    stack = [(root, "", "")]
    while stack:
        item, branch, indent = stack.pop()
        yield branch + text(item)
        for place, child in enumerate(reversed(children(item))):
            fork, trunk = ("├─ ", "│  ") if place else ("└─ ", "   ")
            stack.append((child, indent + fork, indent + trunk))
