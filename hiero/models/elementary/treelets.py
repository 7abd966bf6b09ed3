"""Translating with pairs of dependency treelets (Quirk, Menezes and Cherry 2005).

The dependents that a treelet leaves out are *loose*. Each is translated by itself, and attached
under the target word that its head is linked to, in the order model's best few orders. Ding and
Palmer's elementary trees are used in the same way.
"""

from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.base.sharing import cached
from hiero.models.elementary.instances import Instance, Item, Items, StoredTarget, in_order
from hiero.models.elementary.matching import Freedom, Match, Node
from hiero.models.elementary.model import ANY_LABEL, ElementaryModel, Sentence
from hiero.models.elementary.order_model import FARTHEST, OrderModel, TaggedWord, best_orders
from hiero.models.grammar.layout import SHAPE_CLOSE
from hiero.models.grammar.store import StoredGrammar
from hiero.text.trees.head_trees import DEP, HEAD
from hiero.text.trees.reshaping import DEPENDENT
from hiero.text.trees.shapes import CLOSE, OPEN

_ORDERS = 6  # that a pair gets
_WITHIN = 2.0  # how far its frequency and its order together may fall below the best, in log10
_MOST_LOOSE = 20  # of one word; beyond that, glue joins them


class _Anchor(NamedTuple):
    """A target word that loose dependents may go under."""

    depth: int
    before: int  # the number of its own dependents before it
    slots: tuple[int, ...]  # the items before, between and after it and those


class _Anchors(NamedTuple):
    top: _Anchor
    of_symbols: dict[int, _Anchor]  # the highest one that each source symbol is linked to


# A score, and the loose nodes from right to left, each as its slot and its place among the `Items`.
_Order = tuple[float, list[tuple[int, int]]]


def _is_dependent(node: Node) -> bool:
    return node.label.endswith(DEPENDENT) and bool(node.children)


def _head_place(node: Node) -> int:
    return next((at for at, child in enumerate(node.children) if not _is_dependent(child)), 0)


def _tagged(node: Node) -> TaggedWord:
    head = node.children[_head_place(node)]
    return head.label, head.word


def _anchors(stored: StoredTarget) -> _Anchors:
    """Read a target side's dependency tree. A word has a bracket to itself, and a hole has none."""
    heads: dict[int, _Anchor] = {}  # by the word's item
    opened: list[list[int]] = [[]]  # per bracket: its slots
    codes = stored.codes
    for place, mark in enumerate(stored.marks):
        opened[-1].append(place)
        if mark >= 0:
            opened.append([])
        elif mark == SHAPE_CLOSE and (slots := opened.pop()) and codes[place - 1] < 0:
            for before, slot in enumerate(slots[:-1]):
                if codes[slot + 1] >= 0:
                    heads[slot + 1] = top = _Anchor(len(opened), before, tuple(slots))
    links = sorted(stored.links, key=lambda link: -heads[link[1]].depth)
    return _Anchors(top, {symbol: heads[word] for symbol, word in links})


class _Orderer:
    """Places the loose nodes of one tree."""

    def __init__(self, model: OrderModel, sentence: Sentence) -> None:
        self._parents = {child: node for node in sentence.nodes for child in node.children}
        self._logs: dict[Node, Array] = {}
        for node in filter(_is_dependent, sentence.nodes):
            for place, child in enumerate(node.children, -_head_place(node)):
                if _is_dependent(child) and len(node.children) <= _MOST_LOOSE:
                    near = min(max(place, -FARTHEST), FARTHEST) or 1
                    self._logs[child] = model.log_probabilities(_tagged(child), _tagged(node), near)
        self._items, self.may_leave_out = sentence.items, self._logs.__contains__
        self._around, self.orders = cached(self._orders_around, None), cached(self._orders, None)

    def _orders_around(self, loose: tuple[Node, ...], before: int, after: int) -> list[_Order]:
        """Order some nodes around one word, whose slots count from 0."""
        logs = np.array([self._logs[node] for node in loose])
        places = list(map(self._items.place_of, loose))
        orders, scores = best_orders(logs, before, after, _ORDERS)
        rows = zip(
            scores.tolist(), (orders < 0).cumsum(axis=1).tolist(), orders.tolist(), strict=True
        )
        return [
            (
                score,
                [
                    (slot, places[item])
                    for slot, item in zip(slots, order, strict=True)
                    if item >= 0
                ],
            )
            for score, slots, order in rows
        ]

    def _orders(self, loose: tuple[Node, ...], anchors: tuple[_Anchor, ...]) -> list[_Order]:
        """List the best orders of some nodes, each of which has an anchor."""
        found: list[_Order] = [(0.0, [])]
        for anchor in dict.fromkeys(anchors):
            nodes = tuple([node for node, own in zip(loose, anchors, strict=True) if own == anchor])
            _, before, slots = anchor
            found = [
                (total + score, placed + [(slots[slot], node) for slot, node in own])
                for total, placed in found
                for score, own in self._around(nodes, before, len(slots) - 2 - before)
            ]
            found = sorted(found, key=itemgetter(0), reverse=True)[:_ORDERS]
        return [(score, sorted(placed, key=itemgetter(0))[::-1]) for score, placed in found]

    def heads_above(self, node: Node, match: Match) -> list[int]:
        """List the match's symbols that a loose node depends on, from its own head up."""
        found = []
        while (node := self._parents[node]) is not match.nodes[0]:
            found.append(node)
        heads = (one.children[_head_place(one)] for one in (*found, node))
        return [match.symbols.index(head) for head in heads if head in match.symbols]


def _attached(target: list[int], order: _Order) -> list[int]:
    items = target.copy()
    for slot, node in order[1]:
        items.insert(slot, node)
    return items


def _under_one_head(target: Sequence[int], items: Items) -> tuple[list[int], _Anchors]:
    """Make a tree of a target side that has none, or no words."""
    opening, closing = (
        list(map(items.place_of, own)) for own in ((OPEN + DEP, OPEN + HEAD), (CLOSE, CLOSE))
    )
    return [*opening, *target, *closing], _Anchors(_Anchor(0, 0, (1, len(target) + 3)), {})


class Treelets(ElementaryModel):
    features = ("Order", "Attached")

    def __init__(self, grammar: StoredGrammar) -> None:
        super().__init__(grammar)
        self._order_model = OrderModel(self.matcher)
        self._anchors = cached(self._anchors_of, 1 << 16)

    def _anchors_of(self, rule: int) -> _Anchors:
        return _anchors(self.stored(rule))

    def _of_match(
        self, orderer: _Orderer, top: Node, match: Match, items: Items
    ) -> Iterator[Instance]:
        loose, rules = match.left_out, self.rules(match)
        gaps = in_order([(node, ANY_LABEL) for node in (*dict(match.gaps), *loose)])
        above = [orderer.heads_above(node, match) for node in loose]
        for rule, frequency in rules:
            target = items.add(stored := self.stored(rule), match)
            if not loose:
                yield Instance(top, gaps, ANY_LABEL, target, (rule,), (0, 0))
                continue
            target, (highest, linked) = (
                (target, self._anchors(rule)) if stored.has_tree else _under_one_head(target, items)
            )
            anchors = [
                next((linked[head] for head in heads if head in linked), highest) for heads in above
            ]
            orders = orderer.orders(loose, tuple(anchors))
            for order in orders:
                if (
                    frequency + order[0] >= rules[0][1] + orders[0][0] - _WITHIN
                    or order is orders[0]
                ):
                    yield Instance(
                        top,
                        gaps,
                        ANY_LABEL,
                        _attached(target, order),
                        (rule,),
                        (order[0], len(loose)),
                    )

    def _of_head_alone(self, orderer: _Orderer, top: Node, items: Items) -> Iterator[Instance]:
        """Let a copy, a term or a plain rule translate the head, and still order its dependents."""
        if loose := tuple(filter(orderer.may_leave_out, top.children)):
            head = [items.place_of(child) for child in top.children if child not in loose]
            target, anchors = _under_one_head(head, items)
            gaps = tuple((child, ANY_LABEL) for child in top.children)
            for order in orderer.orders(loose, (anchors.top,) * len(loose)):
                yield Instance(
                    top, gaps, ANY_LABEL, _attached(target, order), (), (order[0], len(loose))
                )

    def instances(self, sentence: Sentence) -> Iterator[Instance]:
        orderer, items = _Orderer(self._order_model, sentence), sentence.items
        freedom = Freedom(may_leave_out=orderer.may_leave_out)
        for top in sentence.nodes:
            if len(top.children) != 1:  # or its leaf has them
                yield from self.plain_instances(top, self.phrase_match(top, sentence), items)
            for match in self.matcher.matches(top, freedom):
                yield from self._of_match(orderer, top, match, items)
            yield from self._of_head_alone(orderer, top, items)

    def shown(self, instance: Instance, target: list[Item]) -> Sequence[Item]:
        """Make each hole the head of its bracket. That has no other gap, and no HEAD."""
        shown: list[Item] = []
        opened: list[list[int]] = [[]]  # per bracket: where its HEAD and its gaps stand
        for item in target:
            if item == CLOSE:
                own = opened.pop()
                if (
                    len(own) == 1
                    and isinstance(hole := shown[own[0]], Node)
                    and shown[own[0] - 1] != OPEN + HEAD
                ):
                    shown[own[0] : own[0] + 1] = [OPEN + HEAD, hole, CLOSE]
            elif item == OPEN + HEAD or isinstance(item, Node):
                opened[-1].append(len(shown))
            opened += [[]] * (isinstance(item, str) and item != CLOSE)
            shown.append(item)
        return shown
