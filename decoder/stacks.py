"""Phrase-based translation (Koehn, Och and Marcu 2003) as a forest.

The output grows from left to right by S -> <S X, S X>, as with Hiero's glue. But here X may be
any span that is not yet translated, within the distortion limit. So a node S stands for a
*coverage*: the words that are translated, and where the latest phrase ends. The nodes that cover
equally many words form one cell, a *stack*, in which each has a label of its own. Cube pruning
then fills stack after stack, as in Huang and Chiang (2007).

A stack's items compete although they have translated different words. So each hyperedge also
scores the change in the *future score*, a guess at the rest of the sentence. Over a whole
derivation those changes add up to 0.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, helper, inline, kernel, wide

from .dots import glue_dot
from .forest import add_cube, end_cell
from .inputs import FINAL_GLUE_RULE, FINAL_START_RULE, GLUE_RULE, NONE, START_RULE, UNLIMITED
from .memory import GOAL_CELL, PREFIX_CELL, ForestFullError, ParseForest, Task, counters, record
from .parser import is_glued
from .rules import glue_rule
from .word_graph import WordGraph

MAX_DISTORTION = 10  # every coverage gets a node, and each step up about doubles them
_ENDS = 2 * MAX_DISTORTION + 1  # the latest phrase ends within the limit of the first open word
LABELS = _ENDS << MAX_DISTORTION  # more than any stack has
_HOPELESS = -1e4  # the future score of a word that no rule covers

# All words before `first_open` are translated. Bit b of `window` is set if the word b after it is.
_COVERAGE = record(future="f8", first_open="i4", window="i4", key="i4")
Coverage = tuple[int, int, int]  # those two, and the end of the latest phrase


class Stacks(NamedTuple):
    futures: Array  # [start, end]: the best score of any phrases that cover the span in order
    coverages: Array  # per node S
    ends: Array  # per label of the stack in hand: that of its latest phrase
    labels: Array  # per key of a coverage: its label, if the stack in hand has it
    rules: Array  # per label: S -> <S X, S X> with that left-hand side
    bounds: Array  # per number of covered words: the first and the end of its stack's nodes
    used: Record  # labels of the stack in hand, and rules


def new_stacks(nodes: int, positions: int) -> Stacks:
    ends, labels, rules = np.empty((3, LABELS), np.int32)
    futures, bounds = np.empty((positions, positions)), np.zeros((positions, 2), np.int64)
    used = counters("labels", "rules")
    return Stacks(futures, np.empty(nodes, _COVERAGE), ends, labels, rules, bounds, used)


@helper
def _fill_futures(forest: ParseForest, graph: WordGraph, futures: Array) -> None:
    for end in range(len(futures)):
        futures[end, end] = 0.0
        for start in range(end - 1, -1, -1):
            best = futures[start + 1, end] + _HOPELESS
            for split in range(start + 1, min(end, graph.horizons[start]) + 1):
                span = forest.spans[start, split]
                for node in forest.nodes[span.first_node : span.end_node]:
                    best = max(best, node.inside + futures[split, end])
            futures[start, end] = best


@inline
def _future(futures: Array, first_open: int, window: int) -> float:
    """Sum the future scores of the runs of words that are still open."""
    total, start, position = 0.0, first_open, first_open
    while window:
        if window & 1:
            total, start = total + futures[start, position], position + 1
        window, position = window >> 1, position + 1
    return float(total + futures[start, len(futures) - 1])


@inline
def _extended(before: Coverage, start: int, end: int, limit: int) -> Coverage:
    """Add a phrase to a coverage. The result's first open word is NONE if that is not allowed.

    As in Moses, the jump back to the first open word must stay within the limit too.
    """
    first_open, window, latest = before
    if abs(start - latest) > limit or (start > first_open and end - first_open > limit):
        return NONE, 0, end
    reach = min(end - first_open, MAX_DISTORTION)  # no bit beyond it is set
    phrase = (1 << reach) - (1 << start - first_open)
    if window & phrase:
        return NONE, 0, end
    if start > first_open:
        return first_open, window | phrase, end
    first_open, window = end, window >> reach
    while window & 1:
        first_open, window = first_open + 1, window >> 1
    return first_open, window, end


@inline
def _label_of(forest: ParseForest, stacks: Stacks, coverage: Coverage) -> int:
    """Find a coverage in the stack in hand, or add it. The label counts the stack's nodes."""
    (first_open, window, latest), first = coverage, forest.used.nodes
    is_whole = first_open == len(stacks.futures) - 1
    key = 0 if is_whole else window * _ENDS + latest - first_open + MAX_DISTORTION
    label = wide(stacks.labels[key])  # it may be stale
    if 0 <= label < stacks.used.labels and stacks.coverages[first + label].key == key:
        return label
    label = wide(stacks.used.labels)
    if first + label >= len(stacks.coverages):
        raise ForestFullError
    new = stacks.coverages[first + label]
    new.first_open, new.window, new.key = first_open, window, key
    new.future = _future(stacks.futures, first_open, window)
    stacks.labels[key], stacks.ends[label], stacks.used.labels = label, latest, label + 1
    return label


@helper
def _labelled_rule(task: Task, index: int, label: int) -> int:
    rule = glue_rule(task, index, True)
    task.cache.rules[rule].label = label
    return rule


@inline
def _rule_for(task: Task, stacks: Stacks, label: int, is_first: bool, is_goal: bool) -> int:
    """Prepare the glue rule that adds a phrase to a node with this label. Stacks share theirs."""
    if is_goal:
        return _labelled_rule(task, FINAL_START_RULE if is_first else FINAL_GLUE_RULE, label)
    if is_first:
        return _labelled_rule(task, START_RULE, label)
    while stacks.used.rules <= label:
        stacks.rules[stacks.used.rules] = _labelled_rule(task, GLUE_RULE, stacks.used.rules)
        stacks.used.rules += 1
    return wide(stacks.rules[label])


@helper
def _add_phrases(
    task: Task, forest: ParseForest, graph: WordGraph, stacks: Stacks, prefix: int, length: int
) -> None:
    """Add the cubes that extend a node S, or NONE at the start, by a phrase of this length."""
    limit, words = task.config.distortion_limit, len(stacks.futures) - 1
    before, future = (0, 0, 0), 0.0
    if prefix != NONE:
        own = stacks.coverages[prefix]
        before = wide(own.first_open), wide(own.window), wide(forest.nodes[prefix].end)
        future = own.future
    for start in range(before[0], min(before[0] + limit, words - length + 1)):
        after = _extended(before, start, start + length, limit)
        if after[0] == NONE or start + length > graph.horizons[start]:
            continue
        span = forest.spans[start, start + length]
        for node in range(span.first_node, span.end_node):
            if is_glued(task.config, forest.nodes[node].label):
                label, dot = _label_of(forest, stacks, after), glue_dot(forest, prefix, node)
                forest.dots[dot].score = stacks.coverages[forest.used.nodes + label].future - future
                rule = _rule_for(task, stacks, label, prefix == NONE, after[0] == words)
                add_cube(forest, task.cache, rule, dot)


@inline
def _end_stack(task: Task, forest: ParseForest, stacks: Stacks, covered: int) -> None:
    """Make a stack's nodes. Each spans from 0 to the end of its latest phrase."""
    kind = GOAL_CELL if covered == len(stacks.futures) - 1 else PREFIX_CELL
    first = wide(forest.used.nodes)
    if end_cell(task, forest, (0, covered), kind, (UNLIMITED, UNLIMITED), False) != NONE:
        forest.cells[forest.used.cells - 1].pop_limit = task.config.pop_limit
    for node in forest.nodes[first : forest.used.nodes]:
        node.end = stacks.ends[node.label]
    stacks.bounds[covered, 0], stacks.bounds[covered, 1] = first, forest.used.nodes


@kernel
def stack_phrases(task: Task, forest: ParseForest, graph: WordGraph, stacks: Stacks) -> int:
    """Join a sentence's parsed spans in every allowed order. Returns the goal node, or NONE."""
    _fill_futures(forest, graph, stacks.futures)
    words, longest = len(stacks.futures) - 1, wide(graph.horizons[0])
    for covered in range(1, words + 1):
        stacks.used.labels = 0
        if covered <= longest:
            _add_phrases(task, forest, graph, stacks, NONE, covered)
        for length in range(1, min(covered - 1, longest) + 1):
            earlier = stacks.bounds[covered - length]
            for prefix in range(earlier[0], earlier[1]):
                _add_phrases(task, forest, graph, stacks, prefix, length)
        _end_stack(task, forest, stacks, covered)
    first, end = stacks.bounds[words]
    return wide(first) if first < end else NONE
