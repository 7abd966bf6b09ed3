"""Eisner's (2003) synchronous tree substitution grammar: all ways to cut two trees into pairs.

A *little tree* is some connected *inner* nodes of a tree. Their other children are its *frontier*.
An *empty* little tree has no inner node, and its root is its frontier. A *little pair* is two of
them, with a matching of their frontiers. A frontier node that is matched with nothing is written
alone, with all below it.

A little pair's probability is log-linear in these features, each an event of `Features`:

* which side is empty, if any, and else the labels of the two roots together;
* for each child of an inner node, its label and whether it is an inner node too;
* the two sides' first words together, and each further word with the other side's first;
* where each source frontier node's partner stands among those that are left, if it has one.

Each feature is the outcome of one choice, so no normaliser is needed, and the M step is exact.
"""

from collections.abc import Sequence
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

# In preorder. `place` is that of its word in the sentence, and `role` numbers its parent's label
# and its own together.
NODE = np.dtype([(name, "i8") for name in ("label", "after", "place", "role")])
NO_WORD = -1
# Named nodes: a pair of tree nodes; a pair of words; and a side with a node that is written alone.
MATCHED, WORDS, ALONE = range(3)
BOTH, SOURCE_EMPTY, TARGET_EMPTY = range(3)
WIDEST = 16  # frontier of a little tree
_PARTNERS = 4  # that a node may have
_ALONE_ODDS = 0.02  # at first. With more, EM soon explains whole subtrees as having no partner
_NONE = -1


class Features(NamedTuple):
    """The first event of each table. Those that come in twos are of the source and the target."""

    emptiness: int
    roots: int  # source label x target label
    labels: tuple[int, int]  # of any other inner node
    inner: tuple[int, int]  # role x (frontier, inner)
    first_words: int  # per word pair
    further_words: tuple[int, int]  # per word pair
    lone_words: tuple[int, int]  # per word
    partners: int  # source nodes left x target nodes left x (none, first, second, ...)
    target_labels: int  # how many there are


class _Little(NamedTuple):
    node: int  # in the forest: its own events, but for its root's label
    frontier: list[int]
    places: list[int]  # of its words


class _Side(NamedTuple):
    nodes: Array
    lone_words: Array  # per place: an event
    labels: int
    inner: int


@allocating_helper
def _children(nodes: Array, parent: int) -> list[int]:
    children, child = [parent][:0], parent + 1
    while child < nodes[parent].after:
        children.append(child)
        child = nodes[child].after
    return children


@allocating_helper
def _little_trees(side: _Side, root: int, most: int, forest: PairForest) -> list[_Little]:
    """List a node's little trees, the empty one first. Each has at most `most` inner nodes."""
    nodes, none = side.nodes, [root][:0]
    found = [_Little(ONE, [root], none)]
    # Each unfinished one has its number of inner nodes, and the children that it has yet to decide.
    stack = [(_Little(ONE, none, [nodes[root].place]), 1, _children(nodes, root))]
    while stack:
        (node, frontier, places), size, open_nodes = stack.pop()
        if not open_nodes:
            if len(frontier) <= WIDEST:
                found.append(_Little(node, frontier, [one for one in places if one != NO_WORD]))
            continue
        child, own = open_nodes[0], nodes[open_nodes[0]]
        outside = joined(forest, node, ONE, side.inner + 2 * own.role)
        stack.append((_Little(outside, frontier + [child], places), size, open_nodes[1:]))
        if size < most:
            inside = joined(forest, node, ONE, side.inner + 2 * own.role + 1)
            inside = joined(forest, inside, ONE, side.labels + own.label)
            grown = _Little(inside, frontier, places + [own.place])
            stack.append((grown, size + 1, _children(nodes, child) + open_nodes[1:]))
    return found


@allocating_helper
def _lone_subtrees(sides: tuple[_Side, _Side], which: int, forest: PairForest) -> Array:
    """Make a forest node for each subtree as it is written alone."""
    side, found = sides[which], np.empty(len(sides[which].nodes), np.int64)
    for index in range(len(found) - 1, -1, -1):
        own = side.nodes[index]
        word = side.lone_words[own.place] if own.place != NO_WORD else CERTAIN
        node = joined(forest, joined(forest, ONE, ONE, word), ONE, side.labels + own.label)
        for child in _children(side.nodes, index):
            node = joined(forest, node, found[child], CERTAIN)
        set_name(forest, node, ALONE, (which, index, 0, 0))
        found[index] = node
    return found


@inline
def _word_pair(forest: PairForest, node: int, event: int, i: int, j: int) -> int:
    named = joined(forest, ONE, ONE, event)
    set_name(forest, named, WORDS, (i, j, 0, 0))
    return joined(forest, node, named, CERTAIN)


@allocating_helper
def _words(
    features: Features,
    sides: tuple[_Side, _Side],
    pairs: Array,
    places: tuple[list[int], list[int]],
    forest: PairForest,
) -> int:
    """Make a forest node for the words of a little pair. `pairs` numbers the word pairs."""
    (sources, targets), node = places, ONE
    if not (len(sources) and len(targets)):
        for side in range(2):
            for place in places[side]:
                node = joined(forest, node, ONE, sides[side].lone_words[place])
        return node
    i, j = sources[0], targets[0]
    node = _word_pair(forest, node, features.first_words + pairs[i, j], i, j)
    for other in sources[1:]:
        node = _word_pair(forest, node, features.further_words[0] + pairs[other, j], other, j)
    for other in targets[1:]:
        node = _word_pair(forest, node, features.further_words[1] + pairs[i, other], i, other)
    return node


@allocating_helper
def _matchings(
    first_event: int,
    frontiers: tuple[list[int], list[int]],
    matched: Array,
    lone: tuple[Array, Array],
    start: int,
    forest: PairForest,
) -> int:
    """Make a forest node for all matchings of two frontiers, each times the node `start`.

    The source's nodes choose in turn. Matchings that have taken the same target nodes are merged.
    """
    sources, targets = frontiers
    states = [(0, start)]  # a bit for each target node that is taken, and a forest node
    for done, source in enumerate(sources):
        later = states[:0]
        for taken, node in states:
            free = [place for place in range(len(targets)) if not taken >> place & 1]
            row = first_event + ((len(sources) - done) * (WIDEST + 1) + len(free)) * (WIDEST + 1)
            for rank in range(len(free) + 1):
                below = matched[source, targets[free[rank - 1]]] if rank else lone[0][source]
                if below == _NONE:
                    continue
                now, place = taken | 1 << free[rank - 1] if rank else taken, 0
                while place < len(later) and later[place][0] != now:
                    place += 1
                if place == len(later):
                    later.append((now, add_nodes(forest, 1)))
                add_edge(forest, later[place][1], node, below, row + rank)
        states = later
    result = add_nodes(forest, 1)
    for taken, state in states:
        node = state
        for place, target in enumerate(targets):
            node = node if taken >> place & 1 else joined(forest, node, lone[1][target], CERTAIN)
        add_edge(forest, result, node, ONE, CERTAIN)
    return result


@inline
def _root_event(
    features: Features, sides: tuple[_Side, _Side], roots: tuple[int, int], kind: int
) -> int:
    source, target = sides[0].nodes[roots[0]].label, sides[1].nodes[roots[1]].label
    if kind == BOTH:
        return int(features.roots + source * features.target_labels + target)
    return int(sides[1].labels + target if kind == SOURCE_EMPTY else sides[0].labels + source)


@allocating_kernel
def _build(
    features: Features,
    sides: tuple[_Side, _Side],
    pairs: Array,
    allowed: Array,
    most: int,
    forest: PairForest,
) -> None:
    clear(forest)
    lone = _lone_subtrees(sides, 0, forest), _lone_subtrees(sides, 1, forest)
    littles = [
        [_little_trees(side, root, most, forest) for root in range(len(side.nodes))]
        for side in sides
    ]
    matched = np.full(allowed.shape, _NONE)
    for source in range(len(allowed) - 1, -1, -1):
        for target in np.flatnonzero(allowed[source])[::-1]:
            head = add_nodes(forest, 1)
            set_name(forest, head, MATCHED, (source, target, 0, 0))
            for i, one in enumerate(littles[0][source]):
                for j, other in enumerate(littles[1][target]):
                    if i == j == 0:
                        continue
                    kind = BOTH if i and j else TARGET_EMPTY if i else SOURCE_EMPTY
                    own = joined(
                        forest,
                        one.node,
                        other.node,
                        _root_event(features, sides, (source, target), kind),
                    )
                    words = _words(features, sides, pairs, (one.places, other.places), forest)
                    frontiers = one.frontier, other.frontier
                    below = _matchings(features.partners, frontiers, matched, lone, own, forest)
                    add_edge(forest, head, words, below, features.emptiness + kind)
            matched[source, target] = head
    forest.used.goal = matched[0, 0]


def _subtree_words(nodes: Array, length: int) -> Array:
    """Make a table of nodes by words, with 1 where a word is at or below a node."""
    holders = np.empty(length, int)
    holders[nodes["place"][nodes["place"] != NO_WORD]] = np.flatnonzero(nodes["place"] != NO_WORD)
    return 1.0 * ((np.arange(len(nodes))[:, None] <= holders) & (holders < nodes["after"][:, None]))


class LittleTrees:
    """The values of `trees` are `NODE`s. A little tree has at most `most` inner nodes."""

    name = "Eisner"

    def __init__(
        self, trees: Sequence[Runs], pairs: WordPairs, starts: Sequence[WordStart], most: int
    ) -> None:
        self.trees = trees
        self.pairs = pairs
        self._most = most
        self._starts = starts
        self.tables = Tables()
        tables, sides = self.tables, (0, 1)
        labels, roles = (
            [int(one.values[name].max()) + 1 for one in trees] for name in ("label", "role")
        )
        _, left, rank = np.indices((WIDEST + 1,) * 3)
        odds = np.select([rank == 0, rank == 1, rank <= left], [_ALONE_ODDS, 3, 1])
        self.features = Features(
            tables.add_rows(1, [8, 1, 1]),
            tables.add_rows(1, np.outer(*(np.bincount(one.values["label"]) + 1 for one in trees))),
            _two([tables.add_rows(1, np.bincount(one.values["label"]) + 1) for one in trees]),
            _two([tables.add_rows(count, [3, 1]) for count in roles]),
            tables.add_rows(1, np.sqrt(starts[0].counts * starts[1].counts)),
            _two([tables.add(pairs.words[1 - side], starts[side].given_partner) for side in sides]),
            _two([tables.add_rows(1, one.unlinked) for one in starts]),
            tables.add(np.arange(odds.size).reshape(odds.shape) // (WIDEST + 1), odds),
            labels[1],
        )

    def allowed(self, pair: int) -> Array:
        """Choose the pairs of nodes that may be matched: those whose words Model 1 links best."""
        numbers = self.pairs.of(pair)
        given = [start.given_partner[numbers] for start in self._starts]
        links = given[0] / given[0].sum(1, keepdims=True) + given[1] / given[1].sum(0)
        below = [
            _subtree_words(one.run(pair), size)
            for one, size in zip(self.trees, links.shape, strict=True)
        ]
        shared = below[0] @ links @ below[1].T
        shares = shared / np.add.outer(below[0] @ links.sum(1), below[1] @ links.sum(0))
        ranks = [np.argsort(np.argsort(-shares, axis, "stable"), axis) for axis in (0, 1)]
        allowed: Array = np.minimum(*ranks) < _PARTNERS
        allowed[0, 0] = True
        return allowed

    def build(self, pair: int, forest: PairForest) -> None:
        own = self.features
        source, target = (
            _Side(
                self.trees[at].run(pair),
                own.lone_words[at] + self.pairs.sides[at].run(pair),
                own.labels[at],
                own.inner[at],
            )
            for at in (0, 1)
        )
        _build(own, (source, target), self.pairs.of(pair), self.allowed(pair), self._most, forest)


def _two(firsts: Sequence[int]) -> tuple[int, int]:
    return firsts[0], firsts[1]
