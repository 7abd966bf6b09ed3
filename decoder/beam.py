"""Cube pruning over a forest, with effort only where it can change the result.

A span's *regret* is how far the best derivation through it falls behind the best of all, by the
forest's scores. The span gets what is left of the beam after that, and with none left, no items.
"""

import numpy as np

from hiero.base.jit import Record, helper, inline, wide

from .cube_pruning import add_corner, prune
from .forest import fill_outside
from .inputs import NONE, SearchConfig
from .memory import Chart, LanguageModels, RuleCache

_PREFIX_BEAM = 1.25  # all translations pass through a few prefixes, so these get more
_SMALL_FOREST = 100  # cubes. It is searched in full: that is quick, and keeps its k-best list long


@inline
def _rescore_cubes(chart: Chart, node: Record) -> int:
    """Put the best real item in place of each tail's estimate. Returns the best cube, or NONE."""
    best, best_score = NONE, -np.inf
    for index in range(wide(node.first_cube), wide(node.end_cube)):
        cube = chart.cubes[index]
        for tail in chart.tails[cube.tails : cube.tails + cube.arity]:
            cell = chart.nodes[tail].cell
            real = -np.inf if cell == NONE else chart.items[cell].score
            cube.score += real - chart.items[tail].score
        if cube.score > best_score:
            best, best_score = index, cube.score
    return best


@inline
def _queue_cubes(
    chart: Chart, config: SearchConfig, lm: LanguageModels, cache: RuleCache, node: Record
) -> None:
    """The most promising one goes first, since its corner sets the floor for the others."""
    first, best = wide(node.first_cube), _rescore_cubes(chart, node)
    for turn in range(first, wide(node.end_cube) if best != NONE else 0):
        index = best if turn == first else first if turn == best else turn
        cube = chart.cubes[index]
        if cube.score > chart.queue.floor:
            # The forest has no more use for the cube's tails, so they become its corner's.
            cells = chart.tails[cube.tails : cube.tails + cube.arity]
            for gap in range(len(cells)):
                cells[gap] = chart.nodes[cells[gap]].cell
            add_corner(chart, config, lm, cache, cube.rule, cube.dot, cube.tails)


@helper
def search_forest(
    chart: Chart, config: SearchConfig, lm: LanguageModels, cache: RuleCache, goal: int
) -> int:
    """Make the items of each node, bottom up. Returns the goal node's item, or NONE."""
    fill_outside(chart, goal)
    beam = config.beam if chart.used.cubes > _SMALL_FOREST else np.inf
    for index in range(goal + 1):
        node, first_item = chart.nodes[index], chart.used.items
        regret = chart.items[goal].score - node.outside - chart.items[index].score
        chart.queue.beam = beam * (_PREFIX_BEAM if node.is_prefix else 1.0) - regret
        if chart.queue.beam >= 0:
            _queue_cubes(chart, config, lm, cache, node)
            span = wide(node.start), wide(node.end)
            prune(chart, config, lm, cache, span, node.pop_limit, index == goal)
        node.cell = first_item if chart.used.items > first_item else NONE
    return wide(chart.nodes[goal].cell)
