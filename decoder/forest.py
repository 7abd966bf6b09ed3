"""Building the parse forest, which both parsers do in the same way.

A *node* is a nonterminal over a span. A *cube* stands for the hyperedges of one match: all rules of
a source side, over the same tails. A parser adds the cubes of a span, and then ends that *cell*,
which makes a node for each left-hand side among their rules.

A node's inside score is Viterbi's, but without what features learn from the states of tails, such
as the n-grams that cross a gap's edge. It is a guess at the score of the node's best item.
"""

import numpy as np

from hiero.base.jit import Record, fetch_row, helper, inline, wide

from .containers import heap_pop, heap_push
from .dots import add_root_dot, write_tails
from .inputs import NONE, X
from .memory import SPAN_CELL, ForestFullError, ParseForest, RuleCache, Task
from .scorers import Tally, score_span, start_edge

BEST_LABEL = -2  # a node with this label stands for the node of its cell that gets the best item


@inline
def clear(forest: ParseForest) -> None:
    used = forest.used
    used.cells = used.nodes = used.cubes = used.tails = used.cuts = 0
    add_root_dot(forest)


@inline
def add_cube(forest: ParseForest, cache: RuleCache, rule: int, dot: int) -> None:
    """Add a match to the cell in hand, given its dot and its best rule, which may be NONE."""
    if rule == NONE:
        return
    used, arity = forest.used, wide(forest.dots[dot].gaps)
    if used.cubes == len(forest.cubes) or used.tails + arity > len(forest.tails):
        raise ForestFullError
    fetch_row(cache.rules, rule)
    cube = forest.cubes[used.cubes]
    cube.rule, cube.dot, cube.tails, cube.arity = rule, dot, used.tails, arity
    cube.score = forest.dots[dot].score
    write_tails(forest, dot, used.tails)
    used.cubes, used.tails = used.cubes + 1, used.tails + arity


@inline
def node_of(forest: ParseForest, cell: Record, label: int) -> int:
    """The node of the cell in hand that has this label, or NONE."""
    node = wide(forest.label_nodes[label])
    is_current = cell.first_node <= node < cell.end_node and forest.nodes[node].label == label
    return node if is_current else NONE


@inline
def _new_node(forest: ParseForest, cell: Record, label: int) -> int:
    index = wide(cell.end_node)
    if index == len(forest.nodes):
        raise ForestFullError
    node = forest.nodes[index]
    node.label, node.inside, node.outside, node.first_item = label, -np.inf, -np.inf, NONE
    node.start, node.end = cell.start, cell.end
    forest.used.nodes = cell.end_node = index + 1
    return index


@inline
def _raise_inside(forest: ParseForest, cell: Record, label: int, score: float) -> None:
    node = node_of(forest, cell, label)
    if node == NONE:
        node = _new_node(forest, cell, label)
        forest.label_nodes[label] = node
    forest.nodes[node].inside = max(forest.nodes[node].inside, score)


@helper
def _limit_labels(forest: ParseForest, cell: Record, limit: int, keeps_x: bool) -> None:
    """Keep a cell's `limit` best nodes; or if it has no more than that, sort them by label."""
    nodes, first, end = forest.nodes, wide(cell.first_node), wide(cell.end_node)
    count, kept = end - first, min(end - first, limit + keeps_x)
    if end + kept > len(nodes):
        raise ForestFullError
    for place in range(count):
        node = nodes[first + place]
        rank = np.inf if keeps_x and node.label == X else node.inside
        heap_push(forest.heap, place, rank if kept < count else -1.0 * node.label, first + place)
    for place in range(kept):
        nodes[end + place] = nodes[heap_pop(forest.heap, count - place)[1]]
    for place in range(kept):
        nodes[first + place] = nodes[end + place]
    forest.used.nodes = cell.end_node = first + kept
    cell.lacks_labels = kept < count
    forest.used.cuts += kept < count


@inline
def first_open_cube(forest: ParseForest) -> int:
    """Where the cubes of the cell in hand begin."""
    return wide(forest.cells[forest.used.cells - 1].end_cube) if forest.used.cells else 0


@inline
def _new_cell(forest: ParseForest, span: tuple[int, int], kind: int, pop_limit: int) -> Record:
    if forest.used.cells == len(forest.cells):
        raise ForestFullError
    cell = forest.cells[forest.used.cells]
    cell.first_cube, cell.end_cube = first_open_cube(forest), forest.used.cubes
    cell.first_node = cell.end_node = forest.used.nodes
    cell.start, cell.end = span
    cell.kind, cell.pop_limit, cell.merges, cell.lacks_labels = kind, pop_limit, 0, False
    forest.used.cells += 1
    return cell


@inline
def _score_cube(task: Task, forest: ParseForest, cell: Record, cube: Record) -> bool:
    """Score a cube's best hyperedge, and let each of its rules raise the node of its label.

    Returns False if a feature rules the cube out.
    """
    rules, best = task.cache.rules, task.cache.rules[cube.rule]
    edge = start_edge(best, (cell.start, cell.end), forest, cube.dot, task.cache.spare[0].states)
    tally = Tally(cube.score + best.score, task.config.weights, None)
    score = score_span(task.scorers, edge, tally).total
    if score == -np.inf:
        return False
    for tail in forest.tails[cube.tails : cube.tails + cube.arity]:
        score += forest.nodes[tail].inside
    cube.score, rule = score, wide(cube.rule)
    _raise_inside(forest, cell, best.label, score)
    while task.config.label_count > 1 and not rules[rule].last:
        rule += 1
        _raise_inside(forest, cell, rules[rule].label, score + rules[rule].score - best.score)
    return True


@inline
def end_cell(
    task: Task,
    forest: ParseForest,
    span: tuple[int, int],
    kind: int,
    limits: tuple[int, int],
    keeps_x: bool,
) -> int:
    """Make the nodes of the cubes that were added since the last cell. Returns the first, or NONE.

    `limits` are the cell's pop limit and label limit. With `keeps_x`, X is kept beyond the latter.
    """
    if first_open_cube(forest) == forest.used.cubes:
        return NONE
    cell = _new_cell(forest, span, kind, limits[0])
    kept = wide(cell.first_cube)
    for index in range(kept, wide(cell.end_cube)):
        if _score_cube(task, forest, cell, forest.cubes[index]):
            forest.cubes[kept] = forest.cubes[index]
            kept += 1
    forest.used.cubes = cell.end_cube = kept
    if kept == cell.first_cube:
        forest.used.cells -= 1
        return NONE
    if cell.end_node - cell.first_node > 1:
        _limit_labels(forest, cell, min(limits), keeps_x)
    return wide(cell.first_node)


@helper
def merge_cells(forest: ParseForest, first_cell: int, label_limit: int) -> None:
    """Add a cell with one node for each label of the cells from `first_cell` on, of one span."""
    first, merges = forest.cells[first_cell], forest.used.cells - first_cell
    cell = _new_cell(forest, (first.start, first.end), SPAN_CELL, 0)
    cell.merges = merges
    for node in forest.nodes[first.first_node : cell.first_node]:
        _raise_inside(forest, cell, node.label, node.inside)
    _limit_labels(forest, cell, label_limit, False)


@helper
def add_best_node(forest: ParseForest) -> int:
    """Return a node that stands for the best one of the latest cell."""
    cell = forest.cells[forest.used.cells - 1]
    if cell.end_node - cell.first_node == 1:
        return wide(cell.first_node)
    best = _new_node(forest, cell, BEST_LABEL)
    for node in forest.nodes[cell.first_node : best]:
        forest.nodes[best].inside = max(forest.nodes[best].inside, node.inside)
    return best


@helper
def fill_outside(forest: ParseForest, goal: int) -> None:
    """Give each node the best score of the rest of a derivation through it. Cells have one node."""
    nodes = forest.nodes
    nodes[goal].outside = 0.0
    for index in range(forest.used.cells - 1, -1, -1):
        cell = forest.cells[index]
        head = nodes[cell.first_node]
        for cube in forest.cubes[cell.first_cube : cell.end_cube]:
            for tail in forest.tails[cube.tails : cube.tails + cube.arity]:
                outside = head.outside + cube.score - nodes[tail].inside
                nodes[tail].outside = max(nodes[tail].outside, outside)
