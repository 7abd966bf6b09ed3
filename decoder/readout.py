"""The words, rules and feature values of derivations and hyperedges.

The search keeps only weighted sums. Here the same scorers run again, and note each value.
"""

from typing import Any, NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, inline, kernel, wide

from .dots import ROOT_DOT
from .inputs import NONE, is_word
from .kbest import Hypergraph, target_side
from .memory import Chart, Lists, ListsFullError, ParseForest, Task
from .rules import gaps_of
from .scorers import (
    Tally,
    score_edge,
    score_output,
    score_rule,
    start_edge,
    start_rule,
    without_word_scorers,
)

# One use of a rule between two points of the word graph. A derivation is its steps in preorder,
# with the gaps in source order.
STEP = np.dtype([("origin", "i8"), ("start", "i2"), ("end", "i2"), ("gaps", "i4"), ("label", "i4")])


class Hypotheses(NamedTuple):
    """Derivations of one sentence, best first."""

    scores: Array
    features: Array  # hypotheses x features
    word_offsets: Array
    words: Array
    step_offsets: Array
    steps: Array
    arc_offsets: Array
    arcs: Array  # of the path that each one translates, in no order
    step_features: Array  # steps x features, without those of the words; no rows unless asked for

    def trimmed(self) -> "Hypotheses":
        """Cut off the room that `read_out` has not needed."""
        scores, features, word_offsets, words, step_offsets, steps, arc_offsets, arcs, rows = self
        words, steps = words[: word_offsets[-1]], steps[: step_offsets[-1]]
        arcs, rows = arcs[: arc_offsets[-1]], rows[: len(steps)]
        return Hypotheses(
            scores, features, word_offsets, words, step_offsets, steps, arc_offsets, arcs, rows
        )


def new_hypotheses(count: int, features: int, room: int, by_step: bool) -> Hypotheses:
    return Hypotheses(
        scores=np.empty(count),
        features=np.zeros((count, features)),
        word_offsets=np.zeros(count + 1, np.int64),
        words=np.empty(room, np.int32),
        step_offsets=np.zeros(count + 1, np.int64),
        steps=np.empty(room, STEP),
        arc_offsets=np.zeros(count + 1, np.int64),
        arcs=np.empty(room, np.int32),
        step_features=np.zeros((room if by_step else 0, features)),
    )


@inline
def _read_edge(
    task: Task,
    scorers: Any,
    forest: ParseForest,
    hypergraph: Hypergraph,
    chart: Chart,
    edge: Record,
    values: Array,
) -> None:
    """Add the values of some scorers for one hyperedge to `values`."""
    cache, tally = task.cache, Tally(0.0, task.config.weights, values)
    targets, start, end = target_side(hypergraph, edge.rule)
    rule, target = cache.rules[edge.rule], targets[start:end]
    gaps = cache.spare_gaps[: rule.arity]
    for place in range(rule.arity):
        gaps[place].tail = cache.gaps[rule.first_gap + place].tail
    score_rule(scorers, start_rule(rule.origin, NONE, target, cache.spare[0].states, gaps), tally)
    view = start_edge(rule, (edge.start, edge.end), forest, edge.dot, cache.spare[0].states)
    score_edge(scorers, cache.gaps[gaps_of(rule)], view, chart, edge.tails, tally)


@kernel
def read_edges(
    task: Task, forest: ParseForest, hypergraph: Hypergraph, chart: Chart, features: Array
) -> None:
    """Fill a row of feature values for each hyperedge of the chart."""
    for index in range(len(features)):
        _read_edge(
            task, task.scorers, forest, hypergraph, chart, chart.edges[index], features[index]
        )


@inline
def _read_words(task: Task, words: Array, out: Hypotheses, rank: int) -> None:
    """Score an output as if it were one rule, and copy it without <s> and </s>."""
    end, size = out.word_offsets[rank], task.sentence.vocabulary_size
    if end + len(words) > len(out.words):
        raise ListsFullError
    rule = start_rule(NONE, NONE, words, task.cache.spare[0].states, task.cache.spare_gaps[:0])
    score_output(task.scorers, rule, Tally(0.0, task.config.weights, out.features[rank]))
    for word in words:
        if is_word(word, size):
            out.words[end], end = word, end + 1
    out.word_offsets[rank + 1] = end


@inline
def _read_arcs(forest: ParseForest, dot: int, out: Hypotheses, rank: int) -> None:
    while dot != ROOT_DOT:
        if forest.dots[dot].arc != NONE:
            if out.arc_offsets[rank + 1] == len(out.arcs):
                raise ListsFullError
            out.arcs[out.arc_offsets[rank + 1]] = forest.dots[dot].arc
            out.arc_offsets[rank + 1] += 1
        dot = wide(forest.dots[dot].previous)


@kernel
def read_out(
    task: Task,
    forest: ParseForest,
    chart: Chart,
    hypergraph: Hypergraph,
    lists: Lists,
    goal: int,
    out: Hypotheses,
) -> None:
    """Fill `out` with the derivations that `kbest.py` has listed for the goal."""
    root, scorers = lists.queues[goal].best, without_word_scorers(task.scorers)
    by_step = len(out.step_features) > 0
    for rank in range(len(out.scores)):
        whole, end = lists.derivations[root], out.step_offsets[rank]
        out.scores[rank], out.arc_offsets[rank + 1] = whole.score, out.arc_offsets[rank]
        _read_words(task, lists.words[whole.start :][: whole.length], out, rank)
        # The stack has room: it holds listed derivations, and those fill at most half of `slots`.
        lists.stack[0], depth = root, 1
        while depth:
            if end == len(out.steps):
                raise ListsFullError
            depth -= 1
            derivation, step = lists.derivations[lists.stack[depth]], out.steps[end]
            edge = chart.edges[derivation.edge]
            rule = task.cache.rules[edge.rule]
            step.origin, step.gaps, step.label = rule.origin, rule.arity, rule.label
            step.start, step.end = edge.start, edge.end
            values = out.step_features[end] if by_step else out.features[rank]
            _read_edge(task, scorers, forest, hypergraph, chart, edge, values)
            if by_step:
                for column in range(len(values)):
                    out.features[rank, column] += values[column]
            _read_arcs(forest, edge.dot, out, rank)
            for gap in range(derivation.arity - 1, -1, -1):
                lists.stack[depth], depth = lists.tails[derivation.tails + gap], depth + 1
            end += 1
        out.step_offsets[rank + 1], root = end, whole.following
