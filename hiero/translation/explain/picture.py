"""Laying out the two trees and the links between them.

A node is a bar over its words, with a line to each word and each node directly below it. The
picture grows sideways with the sentence and is never shrunk, so words keep their size.
"""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from hiero.base.pages import text_width
from hiero.translation.explain.steps import Step
from hiero.translation.output.results import Translation

_LEVEL, _MARGIN, _LINK_ROOM, _WORD_GAP = 30, 16, 80, 16


class Word(NamedTuple):
    text: str
    x: float
    y: float


class Node(NamedTuple):
    number: int
    label: str
    title: str
    x: float
    y: float
    width: float
    path: str


class LinkLine(NamedTuple):
    number: int
    path: str


class Picture(NamedTuple):
    width: int
    height: int
    words: list[Word]
    nodes: list[Node]
    links: list[LinkLine]


def direction(words: Iterable[object]) -> str:
    """ "rtl" if most letters run right to left, else "ltr"."""
    kinds = [
        unicodedata.bidirectional(letter)
        for word in words
        if isinstance(word, str)
        for letter in word
    ]
    return "rtl" if kinds.count("R") + kinds.count("AL") > kinds.count("L") else "ltr"


def _slots(words: Sequence[str], owners: Sequence[Step]) -> list[float]:
    return [
        max(text_width(word), _label_width(step)) + _WORD_GAP
        for word, step in zip(words, owners, strict=True)
    ]


def _label_width(step: Step) -> float:
    return 7.4 * max(len(step.name_in(side)) for side in ("source", "target")) + 12


def _centres(words: Sequence[str], slots: Sequence[float], width: float) -> list[float]:
    """The row is spread over the picture's width, from the side where its script begins."""
    spare, edge, centres = (width - sum(slots)) / max(len(slots), 1), 0.0, []
    for slot in slots:
        centres.append(round(edge + (slot + spare) / 2, 1))
        edge += slot + spare
    return [round(width - x, 1) for x in centres] if direction(words) == "rtl" else centres


def _levels(steps: Sequence[Step]) -> dict[int, int]:
    levels: dict[int, int] = {}
    for step in reversed(steps):
        levels[step.number] = 1 + max((levels[child] for child in step.children), default=0)
    return levels


def _tree(
    steps: Sequence[Step],
    owners: Sequence[Step],
    centres: Sequence[float],
    base: float,
    rise: float,
) -> Iterator[Node]:
    """Lines meet the words at `base`; each level is `rise` further. Empty nodes are left out."""
    feet: dict[int, list[tuple[float, float]]] = {step.number: [] for step in steps}
    for owner, x in zip(owners, centres, strict=True):
        feet[owner.number].append((x, base))
    side = "target" if rise > 0 else "source"
    placed, levels = dict[int, tuple[float, float]](), _levels(steps)
    for step in reversed(steps):
        own = feet[step.number] + [placed[child] for child in step.children if child in placed]
        if own:
            left, right, y = min(own)[0], max(own)[0], base + rise * (levels[step.number] - 0.3)
            x = round((left + right) / 2, 1)
            placed[step.number] = x, y + (9 if rise > 0 else -9)
            path = f"M{left} {y}H{right}" + "".join(f"M{foot} {y}V{end}" for foot, end in own)
            name = step.name_in(side)
            yield Node(step.number, name, str(step.node.rule), x, y, _label_width(step), path)


def draw(translation: Translation, steps: Sequence[Step]) -> Picture:
    by_node = {id(step.node): step for step in steps}
    by_position = {
        position: step
        for step in steps
        for item, position in zip(step.node.rule.source, step.node.source_positions(), strict=True)
        if isinstance(item, str)
    }
    sides = translation.source, translation.words
    owners = (
        [by_position[position] for position in range(len(sides[0]))],
        [by_node[id(node)] for node, _ in steps[0].node.target_leaves()],
    )
    slots = list(map(_slots, sides, owners))
    width = round(max(map(sum, slots))) + 2 * _MARGIN
    sources, targets = (
        _centres(words, row, width) for words, row in zip(sides, slots, strict=True)
    )
    tree_height = _MARGIN + _LEVEL * _levels(steps)[1]
    upper, lower = tree_height + 17, tree_height + 17 + _LINK_ROOM
    words = [Word(*word, upper) for word in zip(sides[0], sources, strict=True)]
    words += [Word(*word, lower) for word in zip(sides[1], targets, strict=True)]
    nodes = [
        *_tree(steps, owners[0], sources, tree_height, -_LEVEL),
        *_tree(steps, owners[1], targets, lower + 8, _LEVEL),
    ]
    links = [
        LinkLine(owners[0][i].number, f"M{sources[i]} {upper + 8}L{targets[j]} {lower - 17}")
        for i, j in translation.alignment
    ]
    return Picture(width, lower + 8 + tree_height, words, nodes, links)
