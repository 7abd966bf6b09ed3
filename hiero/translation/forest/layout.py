"""Laying out a small forest: words at the bottom, and each node above its tails and its span."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from hiero.base.pages import text_width
from hiero.translation.forest.graph import Hyperedge, Node

_LEVEL, _EDGE_DROP, _MARGIN, _SPACE = 110, 52, 20, 12  # pixels
_SMALL = 0.8  # the size of a box's letters, beside a word's


class Box(NamedTuple):
    text: str
    title: str
    x: float
    y: float
    width: float
    is_best: bool
    lines: str = ""  # a path to a hyperedge's head and tails
    posterior: float = 1.0


class Layout(NamedTuple):
    width: int
    height: int
    words: list[Box]
    nodes: list[Box]
    edges: list[Box]


def _spread(wanted: Sequence[float], widths: Sequence[float]) -> list[float]:
    """Move the centres of a row's boxes apart, as little as keeps them from overlapping."""
    runs: list[
        tuple[float, float, list[int]]
    ] = []  # of boxes that touch: left edge, width, members
    for index in sorted(range(len(wanted)), key=wanted.__getitem__):
        width, members = widths[index] + _SPACE, [index]
        left = wanted[index] - width / 2
        while runs and runs[-1][0] + runs[-1][1] > left:
            _, before, earlier = runs.pop()
            width, members = before + width, earlier + members
            left = sum(wanted[member] for member in members) / len(members) - width / 2
        runs.append((left, width, members))
    centres = [0.0] * len(wanted)
    for left, _, members in runs:
        for member in members:
            centres[member] = left + (widths[member] + _SPACE) / 2
            left += widths[member] + _SPACE
    return centres


def _label(thing: Node | Hyperedge) -> str:
    if isinstance(thing, Node):
        return repr(thing)
    target = (one if isinstance(one, str) else f"[{one.number}]" for one in thing.rule.target)
    return " ".join(target) or "ε"


def _width(thing: Node | Hyperedge) -> float:
    return _SMALL * text_width(_label(thing)) + _SPACE


def _rows(nodes: Sequence[Node]) -> dict[int, list[Node | Hyperedge]]:
    """Group nodes and hyperedges by their height above the words."""
    levels: dict[Node, int] = {}
    rows: dict[int, list[Node | Hyperedge]] = defaultdict(list)
    for node in nodes:
        below = [levels[tail] for edge in node.edges for tail in edge.tails]
        levels[node] = level = 1 + max(below, default=0)
        rows[level * _LEVEL].append(node)
        rows[level * _LEVEL - _EDGE_DROP] += node.edges
    return rows


def lay_out(
    nodes: Sequence[Node],
    words: Sequence[str],
    best: Collection[Hyperedge],
    posteriors: Mapping[Hyperedge, float],
) -> Layout:
    """Place a forest over its `words`, if it has any. The `best` hyperedges stand out."""
    rows, length = _rows(nodes), max(nodes[-1].end, 1)
    widest = max(sum(_width(thing) + _SPACE for thing in row) for row in rows.values())
    slot = max([widest / length, *(text_width(word) + _SPACE for word in words)])
    top, places = max(rows) + 2 * _MARGIN, {}
    for height, row in rows.items():
        heads = [thing if isinstance(thing, Node) else thing.head for thing in row]
        wanted = [slot * (head.start + head.end) / 2 for head in heads]
        for thing, x in zip(row, _spread(wanted, list(map(_width, row))), strict=True):
            places[thing] = x, top - height
    shift = _MARGIN - min(0, *(x - _width(thing) / 2 for thing, (x, _) in places.items()))
    places = {thing: (round(x + shift, 1), y) for thing, (x, y) in places.items()}
    right = max(shift + slot * length, *(x + _width(one) / 2 for one, (x, _) in places.items()))

    def edge_box(edge: Hyperedge) -> Box:
        (x, y), (head_x, head_y) = places[edge], places[edge.head]
        lines = f"M{x} {y - 9}L{head_x} {head_y + 10}"
        lines += "".join(
            f"M{x} {y + 9}L{places[one][0]} {places[one][1] - 10}" for one in edge.tails
        )
        title = f"{edge.rule}; score {edge.score:.3f}; posterior {posteriors[edge]:.3g}"
        return Box(_label(edge), title, x, y, _width(edge), edge in best, lines, posteriors[edge])

    heads_of_best = {edge.head for edge in best}
    return Layout(
        round(right + _MARGIN),
        top + _MARGIN,
        [
            Box(word, "", round(shift + slot * (at + 0.5), 1), top, slot, False)
            for at, word in enumerate(words)
        ],
        [Box(_label(one), "", *places[one], _width(one), one in heads_of_best) for one in nodes],
        [edge_box(edge) for node in nodes for edge in node.edges],
    )
