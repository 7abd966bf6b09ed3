"""Adjunction in rules that people write: feet, and the sites that link a node of each side.

A stored rule notes its sites in its target tree's labels. `VP@3,4` is the site of the source's
nodes 3 and 4, counted from 0 with parents first.
"""

import re
from collections.abc import Callable
from itertools import accumulate

from hiero.text.trees.shapes import CLOSE, OPEN, SYMBOL, Shape, shape_of
from hiero.text.trees.tree import Tree

STAG_LINE = "%stag"  # says that a file's rules may adjoin
FOOT = re.compile(r"([^\s*\"]+)\*")
ADJOINED = "+"  # ends the label of an output node that an adjunction has added
_SITE = re.compile(r"(.+)@([0-9]+(?:,[0-9]+)*)(\+?)")


def split_sites(label: str) -> tuple[str, list[int]]:
    """Part a label from the numbers after its @."""
    match = _SITE.fullmatch(label)
    return (match[1] + match[3], list(map(int, match[2].split(",")))) if match else (label, [])


def _take_sites(tree: Tree, side: str) -> dict[int, Tree]:
    """Take the sites' numbers off a tree's labels, and return the nodes by number."""
    sites: dict[int, Tree] = {}
    for node in tree.nodes():
        node.label, numbers = split_sites(node.label)
        for number in numbers:
            if node is tree and side == "source":
                raise ValueError(f"the two roots are linked already; leave out their @{number}")
            if sites.setdefault(number, node) is not node:
                raise ValueError(f"the site @{number} stands twice in the {side}")
    return sites


def _spans(shape: Shape) -> list[tuple[str, int, int]]:
    """List a shape's nodes, parents first, each with the symbols that it covers."""
    found, opened = list[tuple[str, int, int]](), list[int]()
    for mark, position in zip(shape, accumulate(mark == SYMBOL for mark in shape), strict=True):
        if mark == CLOSE:
            label, start, _ = found[opened[-1]]
            found[opened.pop()] = label, start, position
        elif mark != SYMBOL:
            opened.append(len(found))
            found.append((mark.removeprefix(OPEN), position, position))
    return found


def linked_shapes(
    source: Tree, target: Tree | None, shaped: Callable[[Tree], Shape]
) -> tuple[Shape, Shape]:
    """Find the shapes of a written pair, with its sites. Raises ValueError for a mistake.

    `shaped` gives a source tree its form. Nodes that it adds with a site's label belong to it.
    """
    sites, partners = _take_sites(source, "source"), _take_sites(target, "target") if target else {}
    if lone := sites.keys() ^ partners.keys():
        raise ValueError(f"the site @{min(lone)} must stand once on each side")
    places = {leaf: place for place, leaf in enumerate(source.leaves())}
    pairs = [(source, target), *((sites[number], partners[number]) for number in sites)]
    spans = [
        (node.label, places[node.leaves()[0]], places[node.leaves()[-1]] + 1) for node, _ in pairs
    ]
    shape = shaped(source)
    numbers: dict[Tree | None, list[str]] = {}
    for number, (label, start, end) in enumerate(_spans(shape)):
        around = [
            (last - first, at)
            for at, (own, first, last) in enumerate(spans)
            if own == label and first <= start and end <= last
        ]
        if around and number:
            numbers.setdefault(pairs[min(around)[1]][1], []).append(str(number))
    for node, own in numbers.items():
        if node:
            node.label += "@" + ",".join(own)
    return shape, shape_of(target) if target else ()
