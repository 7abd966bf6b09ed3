"""Cube pruning (Chiang 2007, section 5.3.4): the best items of one span.

A cube has a source side's rules along one axis and the items under each gap along the others,
all best first. `add_cube` queues its corner. `prune` pops the best candidate of all cubes, puts
it in the chart and queues its neighbours, until the pop limit is reached.

With a beam, it also stops at candidates that are too far behind the best. A neighbour is then
judged by its step alone at first, and the language models see only those that have a chance.
"""

import numpy as np

from hiero.base.jit import Array, Record, helper, inline, wide

from .containers import heap_pop, heap_push, mix, slot_of
from .dots import write_cells
from .inputs import LM, NONE, SearchConfig
from .lm_state import EMPTY, join
from .memory import Chart, ChartFullError, LanguageModels, RuleCache

_RULE_AXIS = -1  # the other axes are the gaps, from 0
# What a neighbour may lack of the floor and still be scored, as a share of the beam. Most pops only
# repeat an item by other rules, and then varying their tails would mostly repeat items too.
_SLACK, _SLACK_OF_REPEAT = 0.125, -0.4


@inline
def _new_tails(chart: Chart, arity: int) -> int:
    if chart.used.tails + arity > len(chart.tails):
        raise ChartFullError
    chart.used.tails += arity
    return int(chart.used.tails - arity)


@inline
def _queue(
    chart: Chart,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    point: tuple[int, int, int],
    axis: int,
) -> None:
    """Score a rule, a dot and tail items together with the LMs, and queue them as a candidate."""
    queue = chart.queue
    if queue.candidates == len(chart.candidates):
        raise ChartFullError
    candidate = chart.candidates[queue.candidates]
    candidate.rule, candidate.dot, candidate.tails = point
    rule, states, candidate.axis = cache.rules[candidate.rule], candidate.states, axis
    score = rule.score + chart.dots[candidate.dot].score
    states[0], states[1] = rule.opening[0], rule.opening[1]
    for gap in cache.gaps[rule.first_gap : rule.first_gap + rule.arity]:
        item = chart.items[chart.tails[candidate.tails + gap.tail]]
        score += item.score
        for index in range(len(lm.ids)):
            state, before = join(lm, index, states[index], item.states[index])
            states[index], after = join(lm, index, state, gap.following[index])
            score += config.weights[LM + index] * (before + after)
    if not score < queue.floor:
        queue.floor = max(queue.floor, score - queue.beam)
        heap_push(chart.heap, queue.size, score, queue.candidates)
        queue.size, queue.candidates = queue.size + 1, queue.candidates + 1


@inline
def add_corner(
    chart: Chart,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    rule: int,
    dot: int,
    tails: int,
) -> None:
    """Queue a cube, given its best rule, its dot, and where `chart.tails` has its cells."""
    _queue(chart, config, lm, cache, (rule, dot, tails), _RULE_AXIS)


@inline
def add_cube(
    chart: Chart, config: SearchConfig, lm: LanguageModels, cache: RuleCache, rule: int, dot: int
) -> None:
    """Queue a cube, given its best rule and the dot that has matched the rule's source side."""
    tails = _new_tails(chart, chart.dots[dot].gaps)
    write_cells(chart, dot, tails)
    add_corner(chart, config, lm, cache, rule, dot, tails)


@inline
def _step(chart: Chart, cache: RuleCache, popped: Record, axis: int) -> float:
    """What one step along an axis adds before the LMs have their say. At the cube's edge, -inf."""
    if axis == _RULE_AXIS:
        rule = cache.rules[popped.rule]
        return -np.inf if rule.last else float(cache.rules[popped.rule + 1].score - rule.score)
    tail = chart.tails[popped.tails + axis]
    item = chart.items[tail]
    return -np.inf if tail + 1 == item.cell_end else float(chart.items[tail + 1].score - item.score)


@inline
def _neighbour(chart: Chart, popped: Record, arity: int, axis: int) -> tuple[int, int, int]:
    """The rule, dot and tails one step further along an axis."""
    if axis == _RULE_AXIS:  # it shares the tails
        return wide(popped.rule + 1), wide(popped.dot), wide(popped.tails)
    tails = _new_tails(chart, arity)
    for gap in range(arity):
        chart.tails[tails + gap] = chart.tails[popped.tails + gap] + (gap == axis)
    return wide(popped.rule), wide(popped.dot), tails


@inline
def _queue_neighbours(
    chart: Chart,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    popped: Record,
    score: float,
    is_repeat: bool,
) -> None:
    """Never turning back to an earlier axis reaches each point by one path.

    So no record of visited points is needed (Gesmundo and Henderson 2010).
    """
    arity = cache.rules[popped.rule].arity
    for axis in range(popped.axis, arity):
        step = _step(chart, cache, popped, axis)
        slack = _SLACK_OF_REPEAT if is_repeat and axis != _RULE_AXIS else _SLACK
        if step > -np.inf and not score + step + slack * config.beam < chart.queue.floor:
            _queue(chart, config, lm, cache, _neighbour(chart, popped, arity, axis), axis)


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
    edge.score, edge.rule, edge.dot, edge.sibling = score, candidate.rule, candidate.dot, item.edge
    edge.start, edge.end = span
    edge.tails = candidate.tails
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
    cache: RuleCache,
    span: tuple[int, int],
    pop_limit: int,
    is_goal: bool,
) -> None:
    """Empty the queue into new items at the end of `chart.items`, sorted into cells."""
    queue = chart.queue
    if queue.size == 0:
        return
    first_item, slots = chart.used.items, chart.slots[: _slots_needed(chart, pop_limit)]
    slots[:] = NONE
    pops = 0
    while queue.size > 0 and pops < pop_limit and not chart.heap[0].score < queue.floor:
        score, index = heap_pop(chart.heap, queue.size)
        queue.size -= 1
        candidate, is_repeat = chart.candidates[index], False
        if score > -np.inf:  # else forced decoding has ruled it out, but not its neighbours
            if max(chart.used.edges, chart.used.items) + 1 >= len(chart.edges):
                raise ChartFullError
            if is_goal:  # nothing follows, so all translations share one item
                candidate.states[0] = candidate.states[1] = EMPTY
            item = _recombine(chart, slots, candidate, cache.rules[candidate.rule].label)
            is_repeat = item.edge != NONE and not is_goal
            _add_edge(chart, item, candidate, score, span)
            pops += 1
        if pops < pop_limit:
            _queue_neighbours(chart, config, lm, cache, candidate, score, is_repeat)
    queue.size, queue.candidates, queue.floor = 0, 0, -np.inf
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
