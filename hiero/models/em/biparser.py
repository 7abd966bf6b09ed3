"""Parsing a sentence pair with a bracketing inversion transduction grammar (Wu 1997).

The grammar is Wu's canonical one, so that each set of links has one derivation. [ ] joins two
parts in the same order in both languages, and < > in opposite orders:

    ANY -> A | B | C      A -> [ANY NOT_A]      C -> C -/f | COUPLE
    NOT_A -> B | C        B -> <ANY NOT_B>      COUPLE -> COUPLE e/- | e/f
    NOT_B -> A | C

So a word without a link joins the linked word before it. For those that have none before them,
both sentences begin with an empty word, and these two are linked.

An *item* is a span of each sentence. Items are built by rising number of words, and a beam keeps
the best of each size (Saers, Nivre and Wu 2009). That takes cubic time in place of sixth-power.
"""

import math
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, allocating_kernel, inline, wide
from hiero.models.em.forest import (
    CERTAIN,
    ONE,
    ForestFullError,
    PairForest,
    add_edge,
    add_nodes,
    allocating_helper,
    clear,
    set_name,
)

# An item has a node for each nonterminal, in this order. LINK only names a couple's words.
COUPLE, C, A, B, ANY, NOT_A, NOT_B, LINK = range(8)
# The rules with one nonterminal on the right, in the order of their events.
UNARY_RULES = (
    (C, COUPLE),
    (ANY, A),
    (ANY, B),
    (ANY, C),
    (NOT_A, B),
    (NOT_A, C),
    (NOT_B, A),
    (NOT_B, C),
)
_NONE = -1
_SMALL = 6  # words
_TINY = 1e-200  # keeps a long run of single words from rounding to 0
_OFF_DIAGONAL = 6.0  # the beam's guess at the log cost of an item in a far corner

# The source words [s, t) and the target words [u, v).
_ITEM = np.dtype(
    [(name, "i8") for name in ("s", "t", "u", "v", "node")]
    + [("next", "i8", 4), ("inside", "f8", 8)]
)
# A hyperedge that waits for the beam. Its tails are items, and `next` has the same size.
_WAITING = np.dtype(
    [(name, "i4") for name in ("s", "t", "u", "kind", "left", "right", "event", "next")]
    + [("inside", "f8")]
)


class Leaves(NamedTuple):
    """A pair's lexical events, and their probabilities as the beam compares them.

    Row and column 0 are for the empty first words.
    """

    couples: Array  # source words x target words
    singles: tuple[Array, Array]
    couple_odds: Array
    single_odds: tuple[Array, Array]


class Beam(NamedTuple):
    """Which items of one size are kept. Each start has its room, or easy parts would take all."""

    prefixes: int  # items that begin both sentences
    small: int  # the others, for each source word that they begin at
    large: int  # the same, beyond a few words
    least: float  # merit of those others, as a share of the best


class _Chart(NamedTuple):
    items: Array
    corners: Array  # [corner, source place, target place]: the latest item with that corner there
    waiting: Array
    by_size: Array  # the latest of `waiting`
    places: Array  # [s, t, u]: the item of the size in hand
    used: Array  # items, and waiting hyperedges


@inline
def _propose(
    chart: _Chart,
    span: tuple[int, int, int, int],
    kind: int,
    tails: tuple[int, int],
    event: int,
    inside: float,
) -> None:
    if inside == 0:
        return
    if chart.used[1] == len(chart.waiting):
        raise ForestFullError
    (s, t, u, v), edge = span, chart.waiting[chart.used[1]]
    edge.s, edge.t, edge.u, edge.kind, edge.event, edge.inside = s, t, u, kind, event, inside
    edge.left, edge.right = tails
    edge.next, chart.by_size[t - s + v - u] = chart.by_size[t - s + v - u], chart.used[1]
    chart.used[1] += 1


@inline
def _propose_join(chart: _Chart, kind: int, left: int, right: int) -> None:
    one, other = chart.items[left], chart.items[right]
    span = one.s, other.t, min(one.u, other.u), max(one.v, other.v)
    inside = one.inside[ANY] * other.inside[NOT_A if kind == A else NOT_B]
    _propose(chart, span, kind, (left, right), CERTAIN, inside)


@inline
def _propose_all(chart: _Chart, leaves: Leaves, index: int) -> None:
    """Propose all that a new item makes with the items before it, and with single words."""
    item = chart.items[index]
    s, t, u, v, tails = item.s, item.t, item.u, item.v, (index, _NONE)
    if t < len(leaves.singles[0]) and item.inside[COUPLE] > 0:
        inside = item.inside[COUPLE] * leaves.single_odds[0][t] + _TINY
        _propose(chart, (s, t + 1, u, v), COUPLE, tails, leaves.singles[0][t], inside)
    if v < len(leaves.singles[1]) and item.inside[C] > 0:
        inside = item.inside[C] * leaves.single_odds[1][v] + _TINY
        _propose(chart, (s, t, u, v + 1), C, tails, leaves.singles[1][v], inside)
    # Two items join where one's corner is the opposite corner of the other.
    for corner, (i, j) in enumerate(((s, u), (t, v), (s, v), (t, u))):
        other = chart.corners[corner ^ 1, i, j]
        while other != _NONE:
            left, right = (index, other) if corner & 1 else (other, index)
            _propose_join(chart, A if corner < 2 else B, left, right)
            other = chart.items[other].next[corner ^ 1]
        item.next[corner], chart.corners[corner, i, j] = chart.corners[corner, i, j], index


@inline
def _gather(chart: _Chart, size: int, rule_odds: Array) -> None:
    """Add an item for each span of a size that has been proposed, with its inside scores."""
    first, index = chart.used[0], chart.by_size[size]
    while index != _NONE:
        edge = chart.waiting[index]
        if chart.places[edge.s, edge.t, edge.u] == _NONE:
            if chart.used[0] == len(chart.items):
                raise ForestFullError
            item = chart.items[chart.used[0]]
            item.s, item.t, item.u, item.v = edge.s, edge.t, edge.u, size - edge.t + edge.s + edge.u
            item.inside[:] = 0
            chart.places[edge.s, edge.t, edge.u] = chart.used[0]
            chart.used[0] += 1
        chart.items[chart.places[edge.s, edge.t, edge.u]].inside[edge.kind] += edge.inside
        index = edge.next
    for item in chart.items[first : chart.used[0]]:
        for rule, (head, tail) in enumerate(UNARY_RULES):
            item.inside[head] += rule_odds[rule] * item.inside[tail]


@inline
def _merit(item: Record, rows: int, columns: int) -> float:
    """Judge an item for the beam. Those that make the derivation of no links are always kept."""
    if item.s == 0 and item.inside[C] > 0 and (item.v == 1 or item.t == rows):
        return np.inf
    apart = abs((item.s + item.t) / rows - (item.u + item.v) / columns) / 2
    # An inversion is nearly always a right part, so ANY alone would undervalue it.
    inside = max(item.inside[ANY], item.inside[NOT_A])
    return float(inside * math.exp(-_OFF_DIAGONAL * apart))


@allocating_helper
def _within_beam(items: Array, merits: Array, beam: Beam, rows: int) -> Array:
    is_small = items[0].t - items[0].s + items[0].v - items[0].u <= _SMALL
    is_kept = np.zeros(len(merits), np.bool_)
    room = np.full(rows, beam.small if is_small else beam.large)
    room[0], least = beam.prefixes, beam.least * np.where(merits < np.inf, merits, 0.0).max()
    hopeful = np.flatnonzero((merits >= least) | (items[: len(merits)]["s"] == 0))
    for place in hopeful[np.argsort(-merits[hopeful])]:
        is_kept[place] = room[items[place].s] > 0
        room[items[place].s] -= 1
    return is_kept


@inline
def _keep(chart: _Chart, first: int, is_kept: Array, forest: PairForest) -> None:
    """Drop the other items from `first` on, and give the kept ones their nodes."""
    chart.used[0] = first
    for place in range(len(is_kept)):
        item = chart.items[first + place]
        chart.places[item.s, item.t, item.u] = chart.used[0] if is_kept[place] else _NONE
        if is_kept[place]:
            item.node = add_nodes(forest, LINK)
            for kind in (C, A, B):
                set_name(forest, item.node + kind, kind, (item.s, item.t, item.u, item.v))
            chart.items[chart.used[0]] = item
            chart.used[0] += 1


@inline
def _add_edge(chart: _Chart, edge: Record, head: int, forest: PairForest) -> None:
    left = right = ONE
    if edge.right != _NONE:
        left = chart.items[edge.left].node + ANY
        right = chart.items[edge.right].node + (NOT_A if edge.kind == A else NOT_B)
    elif edge.left != _NONE:
        left = chart.items[edge.left].node + edge.kind
    else:
        set_name(forest, head, LINK, (wide(edge.s), wide(edge.t), wide(edge.u), wide(edge.u) + 1))
    add_edge(forest, head, left, right, edge.event)


@inline
def _add_edges(chart: _Chart, size: int, first: int, first_rule: int, forest: PairForest) -> None:
    """Add the hyperedges of the items that the beam has kept."""
    index = chart.by_size[size]
    while index != _NONE:
        edge = chart.waiting[index]
        place, index = chart.places[edge.s, edge.t, edge.u], edge.next
        if place != _NONE:
            _add_edge(chart, edge, chart.items[place].node + edge.kind, forest)
    for item in chart.items[first : chart.used[0]]:
        chart.places[item.s, item.t, item.u] = _NONE
        for rule, (head, tail) in enumerate(UNARY_RULES):
            if item.inside[tail] > 0:
                add_edge(forest, item.node + head, item.node + tail, ONE, first_rule + rule)


@allocating_kernel
def biparse(
    leaves: Leaves, first_rule: int, rule_odds: Array, beam: Beam, forest: PairForest
) -> None:
    """Build a pair's forest. `rule_odds` are the probabilities of `UNARY_RULES`."""
    (rows, columns), room = leaves.couples.shape, len(forest.edges)
    chart = _Chart(
        np.empty(room // 4, _ITEM),
        np.full((4, rows + 1, columns + 1), _NONE),
        np.empty(2 * room, _WAITING),
        np.full(rows + columns + 1, _NONE),
        np.full((rows, rows + 1, columns), _NONE, np.int32),
        np.zeros(2, np.int64),
    )
    clear(forest)
    for i in range(rows):
        for j in range(columns):
            event, odds = leaves.couples[i, j], leaves.couple_odds[i, j]
            _propose(chart, (i, i + 1, j, j + 1), COUPLE, (_NONE, _NONE), event, odds)
    for size in range(2, rows + columns + 1):
        first = chart.used[0]
        _gather(chart, size, rule_odds)
        merits = np.array(
            [_merit(one, rows, columns) for one in chart.items[first : chart.used[0]]]
        )
        _keep(chart, first, _within_beam(chart.items[first:], merits, beam, rows), forest)
        _add_edges(chart, size, first, first_rule, forest)
        for index in range(first, chart.used[0]):
            _propose_all(chart, leaves, index)
    forest.used.goal = chart.items[chart.used[0] - 1].node + ANY
