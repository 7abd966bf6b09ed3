"""Yamada and Knight's (2001) channel, from a target tree to a source string.

At each node the channel may *reorder* the children, and *insert* a word before or after the node.
Each leaf it *translates*. With phrasal leaves (Yamada and Knight 2002) a leaf may give several
words, and a small frequent phrase may be translated whole. Leaves and such phrases are *units*.
"""

import math
from collections.abc import Iterable
from itertools import permutations
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array, allocating_kernel, inline
from hiero.models.em.forest import (
    CERTAIN,
    ONE,
    PairForest,
    add_edge,
    add_nodes,
    allocating_helper,
    clear,
    joined,
    set_name,
)
from hiero.models.em.tables import Tables
from hiero.models.em.word_pairs import WordPairs, WordStart

MOST_CHILDREN = 4  # of a node, since all their orders are tried
# A tree node has two forest nodes for each source span: without its inserted word, and with it.
BARE, WHOLE, TRANSLATED = range(3)  # the last names a unit that is translated as one
NOWHERE, BEFORE, AFTER = range(3)  # where a word is inserted
NO_UNIT = -1
_SLACK, _RATIO = 3, 2.0  # a part may be so many times longer than usual, and so many words more

# In preorder. `reorderings` and `insertions` number the rows of those tables.
NODE = np.dtype(
    [(name, "i8") for name in ("children", "after", "words", "unit", "reorderings", "insertions")]
)
_ORDERS = Runs.of([sum(permutations(range(size)), ()) for size in range(MOST_CHILDREN + 1)])


class _Events(NamedTuple):
    """A pair's events. Each table's row is given by its first."""

    reorderings: Array  # per node
    insertions: Array  # per node
    sizes: Array  # per node: its unit's numbers of source words, from 0; or NO_UNIT
    translations: Array  # source words x nodes
    inserted: Array  # per source word
    longest: int  # translation of a unit


class _Block(NamedTuple):
    """Forest nodes for all source spans, of which those of some lengths are used."""

    first: int
    shortest: int
    longest: int


@inline
def _new_block(forest: PairForest, length: int, shortest: int, longest: int) -> _Block:
    return _Block(add_nodes(forest, (length + 1) ** 2), shortest, min(longest, length))


@inline
def _node(block: _Block, length: int, start: int, size: int) -> int:
    return block.first + size * (length + 1) + start


@inline
def _has(block: _Block, size: int) -> bool:
    return block.shortest <= size <= block.longest


@inline
def _join(
    forest: PairForest, length: int, head: _Block, tails: tuple[_Block, _Block], event: int
) -> None:
    left, right = tails
    for size in range(head.shortest, head.longest + 1):
        for split in range(
            max(left.shortest, size - right.longest), min(left.longest, size - right.shortest) + 1
        ):
            for start in range(length - size + 1):
                before = _node(left, length, start, split)
                after = _node(right, length, start + split, size - split)
                add_edge(forest, _node(head, length, start, size), before, after, event)


@allocating_helper
def _reorder(
    forest: PairForest,
    length: int,
    bare: _Block,
    children: list[_Block],
    orders: Array,
    events: tuple[int, int],
) -> None:
    """Add all orders of a node's children. Orders that begin alike share the nodes of that part.

    `events` are that of the first order, and that of not translating the node as one.
    """
    size, parts = len(children), children.copy()
    lead = joined(forest, ONE, ONE, events[1])
    reordered = _new_block(forest, length, bare.shortest, bare.longest)
    for number, order in enumerate(orders):
        is_new = number == 0
        for place in range(size):
            is_new |= order[place] != orders[number - 1, place]
            child = children[order[place]]
            if place == 0:
                parts[0] = child
            elif place == size - 1:
                _join(forest, length, reordered, (parts[place - 1], child), events[0] + number)
            elif is_new:
                before = parts[place - 1]
                longest = min(before.longest + child.longest, bare.longest)
                parts[place] = _new_block(forest, length, before.shortest + child.shortest, longest)
                _join(forest, length, parts[place], (before, child), CERTAIN)
    below = reordered if size > 1 else children[0]
    for span in range(max(bare.shortest, below.shortest), min(bare.longest, below.longest) + 1):
        for start in range(length - span + 1):
            tail = _node(below, length, start, span)
            add_edge(forest, _node(bare, length, start, span), tail, lead, CERTAIN)


@inline
def _translate(
    forest: PairForest, events: _Events, index: int, bare: _Block, is_leaf: bool
) -> None:
    """Add the translations of a node's unit. Only a leaf may be translated by nothing."""
    length = len(events.inserted)
    for start in range(length + 1):
        words = ONE
        for size in range(min(events.longest, length - start) + 1):
            if size:
                words = joined(forest, words, ONE, events.translations[start + size - 1, index])
            if _has(bare, size) and (size > 0 or is_leaf):
                unit = joined(forest, words, ONE, events.sizes[index] + size)
                set_name(forest, unit, TRANSLATED, (index, start, start + size, 0))
                add_edge(forest, _node(bare, length, start, size), unit, ONE, CERTAIN)


@inline
def _insert(
    forest: PairForest, index: int, bare: _Block, whole: _Block, first_event: int, inserted: Array
) -> None:
    length = len(inserted)
    for size in range(bare.shortest, whole.longest + 1):
        for start in range(length - size + 1):
            head, own = _node(whole, length, start, size), _node(bare, length, start, size)
            set_name(forest, head, WHOLE, (index, start, start + size, 0))
            set_name(forest, own, BARE, (index, start, start + size, 0))
            if _has(bare, size):
                add_edge(forest, head, own, ONE, first_event + NOWHERE)
            if _has(bare, size - 1):
                rest = _node(bare, length, start, size - 1)
                add_edge(forest, head, inserted[start], rest + 1, first_event + BEFORE)
                add_edge(forest, head, rest, inserted[start + size - 1], first_event + AFTER)


@allocating_kernel
def _build(nodes: Array, events: _Events, bounds: Array, orders: Runs, forest: PairForest) -> None:
    """`bounds` has the fewest and the most source words of each node."""
    clear(forest)
    length, wholes = len(events.inserted), [_Block(0, 0, 0)] * len(nodes)
    inserted = np.array([joined(forest, ONE, ONE, event) for event in events.inserted])
    for index in range(len(nodes) - 1, -1, -1):
        count, (shortest, longest) = nodes[index].children, bounds[index]
        children, child, most = wholes[:0], index + 1, 0
        while child < nodes[index].after:
            children.append(wholes[child])
            child, most = nodes[child].after, most + wholes[child].longest
        is_unit = events.sizes[index] != NO_UNIT
        most = min(max(most, events.longest * is_unit), longest)
        bare = _new_block(forest, length, max(shortest - 1, 0), most)
        if count:
            own = orders.values[orders.offsets[count] : orders.offsets[count + 1]].reshape(
                -1, count
            )
            firsts = events.reorderings[index], events.sizes[index] if is_unit else CERTAIN
            _reorder(forest, length, bare, children, own, firsts)
        if is_unit:
            _translate(forest, events, index, bare, count == 0)
        wholes[index] = _new_block(forest, length, shortest, min(most + 1, longest))
        _insert(forest, index, bare, wholes[index], events.insertions[index], inserted)
    forest.used.goal = _node(wholes[0], length, 0, length)


def orders_of(children: int) -> Iterable[tuple[int, ...]]:
    """List the orders of so many children, as their events stand in the table."""
    return permutations(range(children))


class Channel:
    """`pairs` are of the source words and of the units of `trees`, whose values are `NODE`s."""

    name = "Yamada and Knight"

    def __init__(self, trees: Runs, pairs: WordPairs, start: WordStart, longest: int) -> None:
        self.trees, self.pairs, self.longest, self.tables = trees, pairs, longest, Tables()
        nodes, tables = trees.values, self.tables
        children = np.zeros(nodes["reorderings"].max() + 1, int)
        children[nodes["reorderings"]] = nodes["children"]
        sizes = np.array([math.factorial(count) for count in children.tolist()])
        first = tables.add(np.arange(len(sizes)).repeat(sizes))
        self.reorderings = first + np.cumsum(sizes) - sizes  # per row
        self.insertions = tables.add_rows(nodes["insertions"].max() + 1, [8, 1, 1])
        self.inserted = tables.add_rows(1, start.unlinked)
        self.translations = tables.add(pairs.words[1], start.given_partner)
        # For a phrase, no words means that its children are translated instead.
        is_leaf = np.zeros(pairs.sizes[1], bool)
        is_leaf[nodes["unit"][(nodes["children"] == 0)]] = True
        odds = np.tile(np.append(2, 8 * 0.05 ** np.arange(longest)), (len(is_leaf), 1))
        odds[~is_leaf] = np.append(10 * longest, np.ones(longest))
        self.sizes = tables.add(np.indices(odds.shape)[0], odds)

    def bounds(self, pair: int) -> Array:
        """Limit each node's source words, by its own target words and by the others."""
        words, length = self.trees.run(pair)["words"], len(self.pairs.sides[0].run(pair))
        most = _SLACK + _RATIO * max(length / words[0], 1) * np.array([words[0] - words, words])
        return np.column_stack([np.maximum(length - most[0], 0), most[1]]).astype(np.int64)

    def build(self, pair: int, forest: PairForest) -> None:
        nodes = self.trees.run(pair)
        is_unit = nodes["unit"] != NO_UNIT
        events = _Events(
            self.reorderings[nodes["reorderings"]],
            self.insertions + 3 * nodes["insertions"],
            np.where(is_unit, self.sizes + (self.longest + 1) * nodes["unit"], NO_UNIT),
            self.translations + self.pairs.of(pair).take(np.cumsum(is_unit) - 1, axis=1),
            self.inserted + self.pairs.sides[0].run(pair),
            self.longest,
        )
        _build(nodes, events, self.bounds(pair), _ORDERS, forest)
