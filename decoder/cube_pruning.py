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
from .memory import Chart, ChartFullError, LanguageModels, RuleCache

_RULE_AXIS = -1  # the other axes are the gaps, from 0


@inline
def _new_candidate(chart: Chart, rule: int, dot: int, arity: int, axis: int) -> Record:
    """The caller fills in its tails, and then queues it."""
    used = chart.used
    if used.candidates == len(chart.candidates) or used.tails + arity > len(chart.tails):
        raise ChartFullError
    candidate = chart.candidates[used.candidates]
    candidate.rule, candidate.dot, candidate.axis = rule, dot, axis
    candidate.tails = used.tails
    used.tails += arity
    return candidate


@inline
def _queue(
    chart: Chart, config: SearchConfig, lm: LanguageModels, cache: RuleCache, candidate: Record
) -> None:
    """Score the new candidate's rule and tail items together with the LMs, and queue it."""
    rule = cache.rules[candidate.rule]
    score, states = rule.score + chart.dots[candidate.dot].score, candidate.states
    states[0], states[1] = rule.opening[0], rule.opening[1]
    for gap in cache.gaps[rule.first_gap : rule.first_gap + rule.arity]:
        item = chart.items[chart.tails[candidate.tails + gap.tail]]
        score += item.score
        for index in range(len(lm.ids)):
            state, before = join(lm, index, states[index], item.states[index])
            states[index], after = join(lm, index, state, gap.following[index])
            score += config.weights[LM + index] * (before + after)
    heap_push(chart.heap, chart.used.heap, score, chart.used.candidates)
    chart.used.heap += 1
    chart.used.candidates += 1


@inline
def add_cube(
    chart: Chart, config: SearchConfig, lm: LanguageModels, cache: RuleCache, rule: int, dot: int
) -> None:
    """Queue a cube, given its best rule and the dot that has matched the rule's source side."""
    gaps = wide(chart.dots[dot].gaps)
    candidate = _new_candidate(chart, rule, dot, gaps, _RULE_AXIS)
    while gaps:
        if chart.dots[dot].cell != NONE:
            gaps -= 1
            chart.tails[candidate.tails + gaps] = chart.dots[dot].cell
        dot = wide(chart.dots[dot].previous)
    _queue(chart, config, lm, cache, candidate)


@inline
def _is_at_edge(chart: Chart, rule: Record, popped: Record, axis: int) -> bool:
    if axis == _RULE_AXIS:
        return bool(rule.last)
    tail = chart.tails[popped.tails + axis]
    return bool(tail + 1 == chart.items[tail].cell_end)


@inline
def _neighbour(chart: Chart, popped: Record, arity: int, axis: int) -> Record:
    """A new candidate, one step further along an axis."""
    if axis == _RULE_AXIS:  # it shares the tails
        new = _new_candidate(chart, popped.rule + 1, popped.dot, 0, axis)
        new.tails = popped.tails
        return new
    new = _new_candidate(chart, popped.rule, popped.dot, arity, axis)
    for gap in range(arity):
        chart.tails[new.tails + gap] = chart.tails[popped.tails + gap] + (gap == axis)
    return new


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
    if chart.used.heap == 0:
        return
    first_item, slots = chart.used.items, chart.slots[: _slots_needed(chart, pop_limit)]
    slots[:] = NONE
    pops = 0
    while chart.used.heap > 0:
        score, index = heap_pop(chart.heap, chart.used.heap)
        chart.used.heap -= 1
        candidate = chart.candidates[index]
        rule = cache.rules[candidate.rule]
        if score > -np.inf:  # else forced decoding has ruled it out, but not its neighbours
            if max(chart.used.edges, chart.used.items) + 1 >= len(chart.edges):
                raise ChartFullError
            if is_goal:  # nothing follows, so all translations share one item
                candidate.states[0] = candidate.states[1] = EMPTY
            item = _recombine(chart, slots, candidate, rule.label)
            _add_edge(chart, item, candidate, score, span)
            pops += 1
            if pops == pop_limit:
                break
        # Never turning back to an earlier axis reaches each point by one path, so no record
        # of visited points is needed (Gesmundo and Henderson 2010).
        for axis in range(candidate.axis, rule.arity):
            if not _is_at_edge(chart, rule, candidate, axis):
                _queue(chart, config, lm, cache, _neighbour(chart, candidate, rule.arity, axis))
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
