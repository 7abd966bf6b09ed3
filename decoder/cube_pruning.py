"""Cube pruning (Chiang 2007, section 5.3.4): the best items of one span.

A cube has a source side's rules along one axis and the items under each gap along the others,
all best first. `add_cube` queues its corner. `prune` pops the best candidate of all cubes, puts
it in the chart and queues its neighbours, until the pop limit is reached.
"""

import numpy as np

from .containers import heap_pop, heap_push, mix, slot_of
from .inputs import LM, NONE, SearchConfig
from .jit import Array, Record, helper, inline, wide
from .lm_state import EMPTY, join
from .memory import Chart, ChartFullError, LanguageModels

_RULE_AXIS, _FIRST_AXIS, _SECOND_AXIS = range(3)


@inline
def _queue(
    chart: Chart,
    config: SearchConfig,
    lm: LanguageModels,
    rules: Array,
    point: tuple[int, int, int],
    axis: int,
) -> None:
    """Score the rule and the two tail items at `point` with the LMs, and queue the result."""
    if chart.used.candidates == len(chart.candidates):
        raise ChartFullError
    rule, first, second = rules[point[0]], point[1], point[2]
    candidate = chart.candidates[chart.used.candidates]
    candidate.rule, candidate.tails[0], candidate.tails[1] = point
    candidate.axis = axis
    if rule.swapped:
        first, second = second, first
    score = rule.score
    gaps = (first != NONE) + (second != NONE)
    for gap in range(gaps):
        score += chart.items[second if gap else first].score
    candidate.states[0] = candidate.states[1] = EMPTY
    for index in range(len(lm.ids)):
        state, total = rule.runs[index, 0], 0.0
        for gap in range(gaps):
            item = chart.items[second if gap else first]
            state, before = join(lm, index, state, item.states[index])
            state, after = join(lm, index, state, rule.runs[index, gap + 1])
            total += before + after
        candidate.states[index] = state
        score += config.weights[LM + index] * total
    heap_push(chart.heap, chart.used.heap, score, chart.used.candidates)
    chart.used.heap += 1
    chart.used.candidates += 1


@inline
def add_cube(
    chart: Chart,
    config: SearchConfig,
    lm: LanguageModels,
    rules: Array,
    corner: tuple[int, int, int],
) -> None:
    """Queue a cube, given its best rule (NONE: no cube) and the first item of each cell."""
    if corner[0] != NONE:
        _queue(chart, config, lm, rules, corner, _RULE_AXIS)


@inline
def _neighbour(chart: Chart, rules: Array, popped: Record, axis: int) -> tuple[int, int, int]:
    """The point one step along an axis; its rule is NONE at the edge of the cube."""
    rule, first, second = wide(popped.rule), popped.tails[0], popped.tails[1]
    tail = first if axis == _FIRST_AXIS else second
    if axis == _RULE_AXIS:
        rule = NONE if rules[rule].last else rule + 1
    elif tail == NONE or tail + 1 == chart.items[tail].cell_end:
        rule = NONE
    return rule, first + (axis == _FIRST_AXIS), second + (axis == _SECOND_AXIS)


@inline
def _recombine(chart: Chart, slots: Array, candidate: Record, label: int) -> Record:
    """The span's item with this label and these LM states, new if need be."""
    states = candidate.states
    slot = slot_of(mix(mix(label, states[0]), states[1]), len(slots))
    while slots[slot] != NONE:
        item = chart.items[slots[slot]]
        if item.states[0] == states[0] and item.states[1] == states[1] and item.label == label:
            return item
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = chart.used.items
    item = chart.items[chart.used.items]
    chart.used.items += 1
    item.states[0], item.states[1] = states[0], states[1]
    item.score, item.label, item.edge = -np.inf, label, NONE
    return item


@inline
def _add_edge(
    chart: Chart, item: Record, candidate: Record, score: float, span: tuple[int, int]
) -> None:
    edge = chart.edges[chart.used.edges]
    edge.score, edge.rule, edge.sibling = score, candidate.rule, item.edge
    edge.tails[0], edge.tails[1] = candidate.tails[0], candidate.tails[1]
    edge.start, edge.end = span
    item.edge, item.score = chart.used.edges, max(item.score, score)
    chart.used.edges += 1


@inline
def _slots_needed(chart: Chart, pop_limit: int) -> int:
    size = 16
    while size < 2 * pop_limit and size < len(chart.candidates):
        size *= 2
    return 2 * size


@helper
def prune(
    chart: Chart,
    config: SearchConfig,
    lm: LanguageModels,
    rules: Array,
    span: tuple[int, int],
    is_goal: bool,
) -> None:
    """Empty the queue into new items at the end of `chart.items`, sorted into cells."""
    first_item, slots = chart.used.items, chart.slots[: _slots_needed(chart, config.pop_limit)]
    slots[:] = NONE
    pops = 0
    while chart.used.heap > 0 and pops < config.pop_limit:
        score, index = heap_pop(chart.heap, chart.used.heap)
        chart.used.heap -= 1
        candidate = chart.candidates[index]
        if score > -np.inf:  # else forced decoding has ruled it out, but not its neighbours
            if max(chart.used.edges, chart.used.items) + 1 >= len(chart.edges):
                raise ChartFullError
            if is_goal:  # nothing follows, so all translations share one item
                candidate.states[0] = candidate.states[1] = EMPTY
            item = _recombine(chart, slots, candidate, rules[candidate.rule].label)
            _add_edge(chart, item, candidate, score, span)
            pops += 1
        # Never turning back to an earlier axis reaches each point by one path, so no record
        # of visited points is needed (Gesmundo and Henderson 2010).
        for axis in range(candidate.axis, _SECOND_AXIS + 1):
            point = _neighbour(chart, rules, candidate, axis)
            if point[0] != NONE:
                _queue(chart, config, lm, rules, point, axis)
    chart.used.heap = chart.used.candidates = 0
    sort_into_cells(chart.items, first_item, chart.used.items)


@inline
def _precedes(item: Record, other: Record) -> bool:
    return bool(item.score > other.score if item.label == other.label else item.label < other.label)


@helper
def sort_into_cells(items: Array, first: int, end: int) -> None:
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
    cell_end = end
    for index in range(end - 1, first - 1, -1):
        if index + 1 < end and items[index].label != items[index + 1].label:
            cell_end = index + 1
        items[index].cell_end = cell_end
