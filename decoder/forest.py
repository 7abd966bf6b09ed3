"""A first look at a sentence: all its cubes, scored without the n-grams that cross a gap's edge.

Then a span needs only one item, so this is quick. It tells for each span how good the best
translation through it is likely to be. `beam.py` spends the real search by that.

Node n of the forest is also item n of the chart, so that the parser takes it for a cell.
"""

import numpy as np

from hiero.base.jit import fetch_row, helper, inline, wide

from .dots import write_cells
from .inputs import X
from .memory import Chart, ChartFullError, RuleCache


@inline
def note_cube(chart: Chart, cache: RuleCache, rule: int, dot: int) -> None:
    """Add a cube to the span in hand, given its best rule and the dot that has matched it."""
    used, arity = chart.used, wide(chart.dots[dot].gaps)
    if used.cubes == len(chart.cubes) or used.tails + arity > len(chart.tails):
        raise ChartFullError
    fetch_row(cache.rules, rule)
    cube = chart.cubes[used.cubes]
    cube.rule, cube.dot, cube.tails, cube.arity = rule, dot, used.tails, arity
    cube.score = chart.dots[dot].score
    write_cells(chart, dot, used.tails)
    used.cubes, used.tails = used.cubes + 1, used.tails + arity


@inline
def add_node(
    chart: Chart, cache: RuleCache, span: tuple[int, int], pop_limit: int, is_prefix: bool
) -> None:
    """End the span in hand. Its inside score is that of its best cube, if it has any."""
    index = chart.used.items
    first_cube = chart.nodes[index - 1].end_cube if index else 0
    if first_cube == chart.used.cubes:
        return
    if index + 1 >= len(chart.items):
        raise ChartFullError
    node, item = chart.nodes[index], chart.items[index]
    node.first_cube, node.end_cube, node.outside = first_cube, chart.used.cubes, -np.inf
    node.start, node.end = span
    node.pop_limit, node.is_prefix = pop_limit, is_prefix
    item.score, item.label, item.cell_end = -np.inf, X, index + 1
    for cube in chart.cubes[node.first_cube : node.end_cube]:
        cube.score += cache.rules[cube.rule].score
        for tail in chart.tails[cube.tails : cube.tails + cube.arity]:
            cube.score += chart.items[tail].score
        item.score = max(item.score, cube.score)
    chart.used.items += 1


@helper
def fill_outside(chart: Chart, goal: int) -> None:
    """For each node: the best score of all the rest of a derivation that uses it."""
    chart.nodes[goal].outside = 0.0
    for index in range(goal, -1, -1):
        node = chart.nodes[index]
        for cube in chart.cubes[node.first_cube : node.end_cube]:
            for tail in chart.tails[cube.tails : cube.tails + cube.arity]:
                outside = node.outside + cube.score - chart.items[tail].score
                chart.nodes[tail].outside = max(chart.nodes[tail].outside, outside)
