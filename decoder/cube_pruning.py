"""Cube pruning (Chiang 2007, section 5.3.4): the best items of one cell of the forest.

A cube has a source side's rules along one axis and the items of each tail along the others, all
best first. `queue_corner` queues its best point. `prune` pops the best candidate of all cubes, puts
it in the chart as a hyperedge and queues its neighbours, until the pop limit is reached.

With a beam, it also stops at candidates that are too far behind the best. A neighbour is then
judged by its step alone at first, and the features see only those that have a chance.
"""

import numpy as np

from hiero.base.jit import Array, Record, inline, wide

from .containers import heap_pop, heap_push, mix, slot_of
from .forest import node_of
from .inputs import NONE
from .memory import GOAL_CELL, Chart, ChartFullError, ParseForest, Task
from .rules import gaps_of
from .scorers import Tally, score_edge, start_edge

_RULE_AXIS = -1  # the other axes are the tails, from 0
# A neighbour is scored only if its guess, plus this share of the beam, reaches the floor. Other
# tails of a pop that was recombined would mostly be recombined too, so they must be well above it.
_SLACK, _SLACK_OF_REPEAT = 0.125, -0.4


@inline
def _new_tails(chart: Chart, arity: int) -> int:
    if chart.used.tails + arity > len(chart.tails):
        raise ChartFullError
    chart.used.tails += arity
    return int(chart.used.tails - arity)


@inline
def _queue(
    task: Task,
    forest: ParseForest,
    chart: Chart,
    cell: Record,
    point: tuple[int, int, int],
    axis: int,
) -> None:
    """Score a rule, a dot and tail items with all features, and queue them as a candidate."""
    queue = chart.queue
    if queue.candidates == len(chart.candidates):
        raise ChartFullError
    candidate = chart.candidates[queue.candidates]
    candidate.rule, candidate.dot, candidate.tails = point
    rule, candidate.axis = task.cache.rules[candidate.rule], axis
    edge = start_edge(rule, (cell.start, cell.end), forest, candidate.dot, candidate.states)
    tally = Tally(rule.score + forest.dots[candidate.dot].score, task.config.weights, None)
    score = score_edge(
        task.scorers, task.cache.gaps[gaps_of(rule)], edge, chart, candidate.tails, tally
    ).total
    if not score < queue.floor:
        queue.floor = max(queue.floor, score - queue.beam)
        heap_push(chart.heap, queue.size, score, queue.candidates)
        queue.size, queue.candidates = queue.size + 1, queue.candidates + 1


@inline
def _usable_rule(rules: Array, forest: ParseForest, cell: Record, rule: int) -> int:
    """The first rule of a source side, from `rule` on, whose label has a node; or NONE."""
    while cell.lacks_labels and node_of(forest, cell, rules[rule].label) == NONE:
        if rules[rule].last:
            return NONE
        rule += 1
    return rule


@inline
def queue_corner(task: Task, forest: ParseForest, chart: Chart, cell: Record, cube: Record) -> None:
    """Queue a cube's best rule with the best item of each tail. All tails must have items."""
    rule = _usable_rule(task.cache.rules, forest, cell, cube.rule)
    if rule != NONE:
        tails = _new_tails(chart, cube.arity)
        for gap in range(cube.arity):
            chart.tails[tails + gap] = forest.nodes[forest.tails[cube.tails + gap]].first_item
        _queue(task, forest, chart, cell, (rule, wide(cube.dot), tails), _RULE_AXIS)


@inline
def _step(
    rules: Array, forest: ParseForest, chart: Chart, cell: Record, popped: Record, axis: int
) -> tuple[int, float]:
    """The rule one step along an axis, or NONE at the cube's edge; and a guess at the change."""
    rule = wide(popped.rule)
    if axis == _RULE_AXIS:
        following = NONE if rules[rule].last else _usable_rule(rules, forest, cell, rule + 1)
        return following, 0.0 if following == NONE else rules[following].score - rules[rule].score
    tail = chart.tails[popped.tails + axis]
    if tail + 1 == chart.items[tail].node_end:
        return NONE, 0.0
    return rule, chart.items[tail + 1].score - chart.items[tail].score


@inline
def _moved_tails(chart: Chart, popped: Record, arity: int, axis: int) -> int:
    """The tails one step further along an axis."""
    if axis == _RULE_AXIS:
        return wide(popped.tails)
    tails = _new_tails(chart, arity)
    for gap in range(arity):
        chart.tails[tails + gap] = chart.tails[popped.tails + gap] + (gap == axis)
    return tails


@inline
def _queue_neighbours(
    task: Task,
    forest: ParseForest,
    chart: Chart,
    cell: Record,
    popped: Record,
    score: float,
    is_repeat: bool,
) -> None:
    """Queue the points next to a popped one, but never along an axis before the one it came by.

    So each point is reached by one path, and none need be remembered (Gesmundo and Henderson 2010).
    """
    rules = task.cache.rules
    arity = rules[popped.rule].arity
    for axis in range(popped.axis, arity):
        rule, step = _step(rules, forest, chart, cell, popped, axis)
        slack = _SLACK_OF_REPEAT if is_repeat and axis != _RULE_AXIS else _SLACK
        if rule != NONE and not score + step + slack * task.config.beam < chart.queue.floor:
            point = rule, wide(popped.dot), _moved_tails(chart, popped, arity, axis)
            _queue(task, forest, chart, cell, point, axis)


@inline
def _recombine(chart: Chart, table: Array, states: Array, label: int) -> Record:
    """Find the cell's item with this label and these states, or make it."""
    hashed = label
    for slot in range(len(states)):
        hashed = mix(hashed, states[slot])
    place = slot_of(hashed, len(table))
    while table[place] != NONE:
        item = chart.items[table[place]]
        is_same = item.label == label
        for slot in range(len(states)):
            is_same &= item.states[slot] == states[slot]
        if is_same:
            return item
        place = (place + 1) & (len(table) - 1)
    table[place] = chart.used.items
    item = chart.items[chart.used.items]
    chart.used.items += 1
    for slot in range(len(states)):
        item.states[slot] = states[slot]
    item.score, item.label, item.edge = -np.inf, label, NONE
    return item


@inline
def _add_edge(chart: Chart, cell: Record, item: Record, candidate: Record, score: float) -> None:
    edge = chart.edges[chart.used.edges]
    edge.score, edge.rule, edge.dot, edge.sibling = score, candidate.rule, candidate.dot, item.edge
    edge.start, edge.end, edge.tails = cell.start, cell.end, candidate.tails
    item.edge, item.score = chart.used.edges, max(item.score, score)
    chart.used.edges += 1


@inline
def _table_size(chart: Chart, pop_limit: int) -> int:
    size = 16
    while size < 2 * pop_limit and size < len(chart.candidates):
        size *= 2
    return 2 * size


@inline
def prune(task: Task, forest: ParseForest, chart: Chart, cell: Record) -> None:
    """Empty the queue into new items at the end of `chart.items`."""
    queue, is_goal = chart.queue, cell.kind == GOAL_CELL
    if queue.size == 0:
        return
    table, pop_limit, pops = chart.slots[: _table_size(chart, cell.pop_limit)], cell.pop_limit, 0
    table[:] = NONE
    while queue.size > 0 and pops < pop_limit and not chart.heap[0].score < queue.floor:
        score, index = heap_pop(chart.heap, queue.size)
        queue.size -= 1
        candidate, is_repeat = chart.candidates[index], False
        if score > -np.inf:  # else a feature has ruled it out, but not its neighbours
            if max(chart.used.edges, chart.used.items) + 1 >= len(chart.edges):
                raise ChartFullError
            if is_goal:  # nothing follows, so all translations share one item
                candidate.states[:] = 0
            item = _recombine(
                chart, table, candidate.states, task.cache.rules[candidate.rule].label
            )
            is_repeat = item.edge != NONE and not is_goal
            _add_edge(chart, cell, item, candidate, score)
            pops += 1
        if pops < pop_limit:
            _queue_neighbours(task, forest, chart, cell, candidate, score, is_repeat)
