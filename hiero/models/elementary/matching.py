"""Finding the stored pairs whose source sides match an input tree, perhaps with parts left out."""

import math
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hiero.base.sharing import cached
from hiero.models.grammar.store import StoredGrammar
from hiero.text.trees.shapes import CLOSE, OPEN, SYMBOL, Shape

NO_MATCH = -1


@dataclass(eq=False, slots=True)
class Node:
    """A node of the input's tree, over the words [start, end) and the marks [mark, after)."""

    label: str
    mark: int
    start: int
    children: list["Node"]
    word: str | None = None  # of a leaf, unless it is a term's
    after: int = 0
    end: int = 0


def input_nodes(shape: Shape, words: Sequence[str | None]) -> list[Node]:
    """List a parse's nodes from the bottom up."""
    found, opened, position = [], [Node("", 0, 0, [])], 0
    for place, mark in enumerate(shape):
        if mark == SYMBOL:
            opened[-1].word, position = words[position], position + 1
        elif mark == CLOSE:
            found.append(node := opened.pop())
            node.after, node.end = place + 1, position
            opened[-1].children.append(node)
        else:
            opened.append(Node(mark.removeprefix(OPEN), place, position, []))
    return found


class Match(NamedTuple):
    at: int  # the node of the grammar's trie that it has reached
    nodes: tuple[Node, ...] = ()  # all that the rule's source has, parents first
    symbols: tuple[Node, ...] = ()  # those of its words and gaps
    gaps: tuple[tuple[Node, int], ...] = ()  # each with its label
    left_out: tuple[Node, ...] = ()


class Freedom(NamedTuple):
    """How a model's rules may match, beyond node for node."""

    may_leave_out: Callable[[Node], bool] = lambda node: False
    # A child that may stand in a node's place, which is then left out; and how often in one rule.
    foot_of: Callable[[Node], Node | None] = lambda node: None
    most_feet: int = 0
    # The labels that are worth trying for a gap, if there are too many to try all.
    gap_labels: Callable[[Node], Collection[int]] | None = None


class Matcher:
    """Walks a grammar's trie. Safe to share between threads."""

    def __init__(self, grammar: StoredGrammar) -> None:
        grammar.verify()  # so that no offset needs a check
        self.grammar, self._ids, self._trie = grammar, grammar.source_ids, grammar.trie
        self._symbols, self._children = self._trie.symbols.data, self._trie.children.data
        self._counts = self._trie.rule_counts.data
        names = grammar.features
        self._frequencies = (
            self._trie.features[:, names.index("CountEF")] if "CountEF" in names else None
        )
        self.best_rules = cached(self._best_rules, 1 << 14)

    def _child(self, at: int, symbol: int) -> int:
        end = self._children[at + 1]
        place = bisect_left(self._symbols, symbol, self._children[at], end)
        return place if place < end and self._symbols[place] == symbol else NO_MATCH

    def follow(self, at: int, *symbols: str | None) -> int:
        """Go down the trie by some words and brackets."""
        for symbol in symbols:
            if at == NO_MATCH or symbol not in self._ids:
                return NO_MATCH
            at = self._child(at, self._ids[symbol])
        return at

    def _best_rules(self, at: int, most: int, within: float = math.inf) -> list[tuple[int, float]]:
        """List a trie node's most frequent rules, each with log10 (1 + its count).

        That must be `within` so much of the highest. Written rules have no count; they come first.
        """
        if at == NO_MATCH:
            return []
        first = int(self._trie.first_rules[at])
        if self._frequencies is None:
            return [(first + place, 0.0) for place in range(self._counts[at])]
        own = self._frequencies[first : first + self._counts[at]].tolist()
        least = max(own, default=0) - within
        rules = [(rule, one) for rule, one in enumerate(own, first) if one >= least or not one]
        return sorted(rules, key=lambda rule: -(rule[1] or math.inf))[:most]

    def _as_gap(self, match: Match, at: int, node: Node, freedom: Freedom) -> Iterator[Match]:
        first, end = self._children[at], self._children[at + 1]
        if freedom.gap_labels:
            gaps: Sequence[int] = [self._child(at, -1 - one) for one in freedom.gap_labels(node)]
        else:
            gaps = range(first, bisect_left(self._symbols, 0, first, end))
        for gap in gaps:
            if (closed := self.follow(gap, CLOSE)) != NO_MATCH:
                _, nodes, symbols, known, left_out = match
                own = node, -1 - self._symbols[gap]
                yield Match(closed, (*nodes, node), (*symbols, node), (*known, own), left_out)

    def _as_inner(self, match: Match, at: int, node: Node, freedom: Freedom) -> list[Match]:
        """Match what is under a node. `at` is past its opening bracket."""
        _, nodes, symbols, gaps, left_out = match
        if not node.children:
            found = [
                Match(self.follow(at, node.word), (*nodes, node), (*symbols, node), gaps, left_out)
            ]
        else:
            found = [Match(at, (*nodes, node), symbols, gaps, left_out)]
        for child in node.children:
            found = [longer for one in found for longer in self._extended(one, child, freedom)]
        closed = (Match(self.follow(one.at, CLOSE), *one[1:]) for one in found)
        return [one for one in closed if one.at != NO_MATCH]

    def _extended(self, match: Match, node: Node, freedom: Freedom) -> Iterator[Match]:
        if freedom.may_leave_out(node):
            yield Match(*match[:4], (*match.left_out, node))
        if (at := self.follow(match.at, OPEN + node.label)) == NO_MATCH:
            return
        yield from self._as_gap(match, at, node, freedom)
        yield from self._as_inner(match, at, node, freedom)
        while len(match.left_out) < freedom.most_feet and (foot := freedom.foot_of(node)):
            match, node = Match(*match[:4], (*match.left_out, node)), foot
            yield from self._as_inner(match, at, node, freedom)

    def matches(self, node: Node, freedom: Freedom) -> list[Match]:
        """Find all source sides with rules that match from a node down."""
        if (at := self.follow(0, OPEN + node.label)) == NO_MATCH:
            return []
        return [one for one in self._as_inner(Match(at), at, node, freedom) if self._counts[one.at]]
