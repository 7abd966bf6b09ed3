"""Applying the features to a parse forest: cube pruning, cell by cell, bottom up.

Features with state, such as language models, split each node of the forest into items. The result
is a hypergraph over those items, with as many of its hyperedges as the limits allow.

A beam is spent where it can change the result. A cell's *regret* is how far its max-marginal, the
best derivation through it, falls behind the best of all, by the forest's scores. The cell gets what
is left of the beam after that, and with none left, no items.
"""

import numpy as np

from hiero.base.jit import Array, Record, helper, inline, kernel, wide

from .cube_pruning import prune, queue_corner
from .forest import BEST_LABEL, fill_outside, node_of
from .inputs import NONE
from .memory import SPAN_CELL, Chart, ChartFullError, ParseForest, Task

_PREFIX_BEAM = 1.25  # all translations pass through a few prefixes, so these get more
_SMALL_FOREST = 100  # cubes. It is searched in full: that is quick, and keeps its k-best list long


@inline
def _share_of_beam(forest: ParseForest, cell: Record, goal: int, beam: float) -> float:
    node = forest.nodes[cell.first_node]
    regret = forest.nodes[goal].inside - node.outside - node.inside
    beam = beam if forest.used.cubes > _SMALL_FOREST else np.inf
    return beam * (1.0 if cell.kind == SPAN_CELL else _PREFIX_BEAM) - regret


@inline
def _most_promising_cube(forest: ParseForest, chart: Chart, cell: Record) -> int:
    """Give each cube its promise: its score, with the best item in place of each tail's guess."""
    best, best_promise = wide(cell.first_cube), -np.inf
    for index in range(wide(cell.first_cube), wide(cell.end_cube)):
        cube = forest.cubes[index]
        cube.promise = cube.score
        for tail in forest.tails[cube.tails : cube.tails + cube.arity]:
            node = forest.nodes[tail]
            real = -np.inf if node.first_item == NONE else chart.items[node.first_item].score
            cube.promise += real - node.inside
        if cube.promise > best_promise:
            best, best_promise = index, cube.promise
    return best


@inline
def _queue_cubes(task: Task, forest: ParseForest, chart: Chart, cell: Record) -> None:
    """Queue the cubes' corners. With a beam the most promising goes first, and sets the floor."""
    first, best = wide(cell.first_cube), _most_promising_cube(forest, chart, cell)
    leader = best if task.config.beam < np.inf else first
    for turn in range(first, wide(cell.end_cube)):
        cube = forest.cubes[leader if turn == first else first if turn == leader else turn]
        if cube.promise > chart.queue.floor:
            queue_corner(task, forest, chart, cell, cube)


@helper
def _copy_items(forest: ParseForest, chart: Chart, cell: Record, first: int) -> None:
    """Copy the items from `first` on into a merging cell. Hyperedges point at the originals."""
    if 2 * chart.used.items - first >= len(chart.items):
        raise ChartFullError
    for index in range(first, chart.used.items):
        if node_of(forest, cell, chart.items[index].label) != NONE:
            chart.items[chart.used.items] = chart.items[index]
            chart.used.items += 1


@inline
def _precedes(item: Record, other: Record) -> bool:
    return bool(item.score > other.score if item.label == other.label else item.label < other.label)


@helper
def _sort_items(items: Array, first: int, end: int) -> None:
    """Sort by label, then best first. Shell sort suits items that arrive almost in order."""
    stride = 1
    while 32 * stride < end - first:
        stride = 3 * stride + 1
    while stride:
        for index in range(first + stride, end):
            if _precedes(items[index], items[index - stride]):
                items[end] = items[index]  # the slot after the items is spare
                hole = index
                while hole - stride >= first and _precedes(items[end], items[hole - stride]):
                    items[hole] = items[hole - stride]
                    hole -= stride
                items[hole] = items[end]
        stride //= 3


@inline
def _hand_items_to_nodes(forest: ParseForest, chart: Chart, cell: Record) -> None:
    """Sort the cell's items, and tell each node where its own are."""
    items, first, end = chart.items, wide(cell.first_item), wide(chart.used.items)
    if first == end:
        return
    _sort_items(items, first, end)
    node_end, best = end, end - 1
    for index in range(end - 1, first - 1, -1):
        items[index].node_end = node_end
        if index == first or items[index - 1].label != items[index].label:
            forest.nodes[node_of(forest, cell, items[index].label)].first_item = node_end = index
            best = index if items[index].score >= items[best].score else best
    if forest.nodes[cell.end_node - 1].label == BEST_LABEL:
        forest.nodes[cell.end_node - 1].first_item = best


@inline
def _begin_cell(forest: ParseForest, chart: Chart, cell: Record, beam: float) -> None:
    cell.first_item, cell.first_edge, queue = chart.used.items, chart.used.edges, chart.queue
    queue.size, queue.candidates, queue.beam, queue.floor = 0, 0, beam, -np.inf
    for index in range(cell.first_node, cell.end_node):
        node = forest.nodes[index]
        node.first_item = NONE
        if node.label != BEST_LABEL:
            forest.label_nodes[node.label] = index


@kernel
def apply_features(task: Task, forest: ParseForest, chart: Chart, goal: int) -> int:
    """Make the items of each node. Returns the item of the goal node, or NONE if there is none."""
    chart.used.items = chart.used.edges = chart.used.tails = 0
    beam, shares_beam = task.config.beam, task.config.shares_beam and goal != NONE
    if shares_beam:
        fill_outside(forest, goal)
    for index in range(forest.used.cells):
        cell = forest.cells[index]
        own_beam = _share_of_beam(forest, cell, goal, beam) if shares_beam else beam
        _begin_cell(forest, chart, cell, own_beam)
        if cell.merges:
            _copy_items(forest, chart, cell, forest.cells[index - cell.merges].first_item)
        elif own_beam >= 0:
            _queue_cubes(task, forest, chart, cell)
            prune(task, forest, chart, cell)
        _hand_items_to_nodes(forest, chart, cell)
    return NONE if goal == NONE else wide(forest.nodes[goal].first_item)
