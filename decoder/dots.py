"""Dots: the source sides that are matched so far.

A dot points back to the one that it grew from, so the chain gives a rule's cells and its arcs.
"""

from hiero.base.jit import Record, fetch_row, helper, inline, wide

from .containers import heap_pop, heap_push, mix, slot_of
from .inputs import NONE, RuleTrie
from .memory import Chart, ChartFullError, TooManyMatchesError
from .rules import child, has_children

ROOT_DOT = 0  # nothing is matched yet; its node is the trie's root
CROWDED = 2000  # dots in one span; rules of two gaps never come near it
_MAX_DOTS = 1 << 25


@inline
def add_dot(chart: Chart, previous: int, arc: int, cell: int, score: float) -> int:
    """A dot that stands at no node of the trie, as for a rule that comes with the sentence."""
    index: int = chart.used.dots
    if index == len(chart.dots):
        if index >= _MAX_DOTS:
            raise TooManyMatchesError
        raise ChartFullError
    dot, before = chart.dots[index], chart.dots[previous]
    dot.node, dot.grows, dot.previous, dot.arc, dot.cell = NONE, False, previous, arc, cell
    dot.score, dot.gaps = before.score + score, before.gaps + (cell != NONE)
    chart.used.dots += 1
    return index


@inline
def list_growing(chart: Chart, first: int) -> None:
    """Note which dots from `first` on can be extended. Most cannot."""
    for dot in range(first, chart.used.dots):
        chart.growing[chart.used.growing] = dot
        chart.used.growing += chart.dots[dot].grows


@inline
def add_root_dot(chart: Chart) -> None:
    root = chart.dots[ROOT_DOT]
    root.node, root.score, root.gaps, root.grows = 0, 0.0, 0, True
    root.previous = root.arc = root.cell = NONE
    chart.used.dots, chart.used.growing = 1, 0
    list_growing(chart, ROOT_DOT)


@inline
def _stand_at(grammar: RuleTrie, dot: Record, node: int) -> None:
    fetch_row(grammar.rule_counts, node)
    fetch_row(grammar.first_rules, node)
    dot.node, dot.grows = node, has_children(grammar, node)


@inline
def extend_by_arc(
    grammar: RuleTrie, chart: Chart, dot: int, arc: int, word: int, score: float
) -> None:
    node = child(grammar, chart.dots[dot].node, word)
    if node != NONE:
        _stand_at(grammar, chart.dots[add_dot(chart, dot, arc, NONE, score)], node)


@inline
def extend_by_gap(grammar: RuleTrie, chart: Chart, dot: int, cell: int, label: int) -> None:
    node = child(grammar, chart.dots[dot].node, -1 - label)
    if node != NONE:
        _stand_at(grammar, chart.dots[add_dot(chart, dot, NONE, cell, 0.0)], node)


@inline
def write_cells(chart: Chart, dot: int, first: int) -> None:
    """Write the cells under a dot's gaps to `chart.tails`, in source order from `first` on."""
    gaps = wide(chart.dots[dot].gaps)
    while gaps:
        if chart.dots[dot].cell != NONE:
            gaps -= 1
            chart.tails[first + gaps] = chart.dots[dot].cell
        dot = wide(chart.dots[dot].previous)


@inline
def _inside_score(chart: Chart, dot: int) -> float:
    """Of its arcs, and of the best item under each of its gaps."""
    score: float = chart.dots[dot].score
    while dot != ROOT_DOT:
        if chart.dots[dot].cell != NONE:
            score += chart.items[chart.dots[dot].cell].score
        dot = wide(chart.dots[dot].previous)
    return score


@helper
def thin_dots(chart: Chart, first: int, node_limit: int, limit: int) -> None:
    """Of the dots from `first` on, keep the best: `limit` in all, `node_limit` at one trie node.

    A rule with many gaps side by side matches a span in exponentially many ways, and a lattice
    has as many paths. The span's queue must be empty: its heap and its hash table are borrowed.
    """
    count, size = chart.used.dots - first, 16
    while size < 2 * count:
        size *= 2
    if count > len(chart.heap) or 2 * size > len(chart.slots):
        raise ChartFullError
    owners, kept = chart.slots[:size], chart.slots[size : 2 * size]  # a node's best dot, and count
    owners[:] = NONE
    for place in range(count):
        heap_push(chart.heap, place, _inside_score(chart, first + place), first + place)
    left, total = count, 0
    while left and total < limit:
        index, left = heap_pop(chart.heap, left)[1], left - 1
        node = chart.dots[index].node
        slot = slot_of(mix(0, node), size)
        while owners[slot] != NONE and chart.dots[owners[slot]].node != node:
            slot = (slot + 1) & (size - 1)
        if owners[slot] == NONE:
            owners[slot], kept[slot] = index, 0
        if kept[slot] < node_limit:
            kept[slot], total = kept[slot] + 1, total + 1
        else:
            chart.dots[index].node = NONE
    for entry in chart.heap[:left]:
        chart.dots[entry.index].node = NONE
    chart.used.dots = first
    for index in range(first, first + count):
        if chart.dots[index].node != NONE:
            chart.dots[chart.used.dots] = chart.dots[index]
            chart.used.dots += 1
