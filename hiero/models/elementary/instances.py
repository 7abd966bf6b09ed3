"""An instance: a plain rule for one place in one sentence.

A sentence has thousands, which share most of their words. So each stored target side is put once
into the sentence's `Items`, and an instance only lists places there.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hiero.models.elementary.matching import Match, Node
from hiero.models.grammar.layout import SHAPE_CLOSE, SHAPE_SYMBOL
from hiero.text.trees.shapes import CLOSE, OPEN

BRACKET = -(2**31)  # among `Items.codes`


class Word(NamedTuple):
    id: int
    links: tuple[int, ...]  # positions in the sentence


# A target side has words, the nodes that are its gaps, and the brackets of its tree.
Item = Word | Node | str
Gaps = tuple[tuple[Node, int], ...]  # in the sentence's order, each with its label


class Instance(NamedTuple):
    top: Node
    gaps: Gaps
    label: int
    target: Sequence[int]  # places in the sentence's `Items`
    parts: tuple[int, ...]  # the stored rules that it is made of; it has the sum of their features
    values: tuple[float, ...]  # of its model's own features


class StoredTarget(NamedTuple):
    """A stored rule's target side, item by item."""

    label: int
    marks: list[int]  # as in a stored shape
    codes: list[int]  # a word's id, or else BRACKET
    gaps: list[int]  # per gap in source order: its item
    links: list[tuple[int, int]]  # from a symbol of the source to an item

    @classmethod
    def of(
        cls, label: int, symbols: list[int], links: list[list[int]], marks: list[int]
    ) -> "StoredTarget":
        marks = marks or [SHAPE_SYMBOL] * len(symbols)
        places = [at for at, mark in enumerate(marks) if mark == SHAPE_SYMBOL]
        codes = [BRACKET] * len(marks)
        for place, symbol in zip(places, symbols, strict=True):
            codes[place] = symbol
        gaps = [places[symbols.index(-gap)] for gap in range(1, 1 - min(symbols, default=0))]
        return cls(label, marks, codes, gaps, [(i, places[j]) for i, j in links])

    @property
    def has_tree(self) -> bool:
        return bool(self.marks) and self.marks[0] != SHAPE_SYMBOL


class Items:
    """All that one sentence's target sides are made of."""

    def __init__(self) -> None:
        self.codes: list[int] = []  # a word's id, a gap as -1 - its node's mark, or BRACKET
        self._starts: list[int] = []
        self._origins: list[tuple[StoredTarget, Match] | Node | str] = []  # per start
        self._places: dict[Node | str, int] = {}

    def add(self, stored: StoredTarget, match: Match) -> list[int]:
        """Tie a stored side to the nodes that its source has matched, and return its places."""
        codes, start = self.codes, len(self.codes)
        codes += stored.codes
        for place, (node, _) in zip(stored.gaps, match.gaps, strict=True):
            codes[start + place] = -1 - node.mark
        self._starts.append(start)
        self._origins.append((stored, match))
        return list(range(start, len(codes)))

    def place_of(self, item: Node | str) -> int:
        """Find a gap or a bracket that belongs to no stored side."""
        if item not in self._places:
            self._places[item] = len(self.codes)
            self._starts.append(len(self.codes))
            self._origins.append(item)
            self.codes.append(-1 - item.mark if isinstance(item, Node) else BRACKET)
        return self._places[item]

    def _item(self, place: int, label_names: Sequence[str]) -> Item:
        at = bisect_right(self._starts, place) - 1
        if not isinstance(origin := self._origins[at], tuple):
            return origin
        (stored, match), own = origin, place - self._starts[at]
        if (mark := stored.marks[own]) != SHAPE_SYMBOL:
            return CLOSE if mark == SHAPE_CLOSE else OPEN + label_names[mark]
        if own in stored.gaps:
            return match.gaps[stored.gaps.index(own)][0]
        return Word(
            self.codes[place], tuple(match.symbols[i].start for i, j in stored.links if j == own)
        )

    def spelled(self, target: Iterable[int], label_names: Sequence[str]) -> list[Item]:
        return [self._item(place, label_names) for place in target]


def in_order(gaps: Sequence[tuple[Node, int]]) -> Gaps:
    return tuple(sorted(gaps, key=lambda gap: gap[0].mark))
