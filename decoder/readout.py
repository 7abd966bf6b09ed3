"""The words, feature values and rules of the derivations that `kbest.py` found."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, inline, kernel, wide

from .dots import ROOT_DOT
from .inputs import (
    LM,
    LM_OOV,
    NO_FEATURE,
    NONE,
    PER_WORD,
    WORD_PENALTY,
    EncodedSentence,
    RuleTrie,
    SearchConfig,
)
from .lm_state import EMPTY, append_word
from .memory import Chart, LanguageModels, Lists, ListsFullError
from .rules import is_mark, is_oov

# One use of a rule between two nodes of the word graph. A derivation is its steps in preorder,
# with the gaps in source order.
STEP = np.dtype([("origin", "i8"), ("start", "i2"), ("end", "i2"), ("gaps", "i4"), ("label", "i4")])


class Hypotheses(NamedTuple):
    """A sentence's distinct outputs, best first."""

    scores: Array
    features: Array  # hypotheses x features
    word_offsets: Array
    words: Array
    step_offsets: Array
    steps: Array
    arc_offsets: Array
    arcs: Array  # of the path that each one translates, in no order

    def trimmed(self) -> "Hypotheses":
        """Without the room that `read_out` has not needed."""
        scores, features, word_offsets, words, step_offsets, steps, arc_offsets, arcs = self
        words, steps = words[: word_offsets[-1]], steps[: step_offsets[-1]]
        arcs = arcs[: arc_offsets[-1]]
        return Hypotheses(
            scores, features, word_offsets, words, step_offsets, steps, arc_offsets, arcs
        )


def new_hypotheses(count: int, features: int, room: int) -> Hypotheses:
    return Hypotheses(
        scores=np.empty(count),
        features=np.zeros((count, features)),
        word_offsets=np.zeros(count + 1, np.int64),
        words=np.empty(room, np.int32),
        step_offsets=np.zeros(count + 1, np.int64),
        steps=np.empty(room, STEP),
        arc_offsets=np.zeros(count + 1, np.int64),
        arcs=np.empty(room, np.int32),
    )


@inline
def _read_words(lm: LanguageModels, marked: Array, out: Hypotheses, rank: int) -> None:
    end = out.word_offsets[rank]
    if end + len(marked) > len(out.words):
        raise ListsFullError
    for word in marked:
        if not is_mark(lm, word):
            out.words[end], end = word, end + 1
            out.features[rank, LM_OOV] += is_oov(lm, word)
    out.features[rank, WORD_PENALTY] += (end - out.word_offsets[rank]) * PER_WORD
    out.word_offsets[rank + 1] = end
    for index in range(len(lm.handles)):
        state = EMPTY
        for word in marked:
            state, score = append_word(lm, index, state, word)
            out.features[rank, LM + index] += score


@inline
def _read_arcs(chart: Chart, dot: int, out: Hypotheses, rank: int) -> None:
    while dot != ROOT_DOT:
        if chart.dots[dot].arc != NONE:
            if out.arc_offsets[rank + 1] == len(out.arcs):
                raise ListsFullError
            out.arcs[out.arc_offsets[rank + 1]] = chart.dots[dot].arc
            out.arc_offsets[rank + 1] += 1
        dot = wide(chart.dots[dot].previous)


@inline
def _read_steps(
    rules: Array, chart: Chart, lists: Lists, root: int, out: Hypotheses, rank: int
) -> None:
    # The stack has room: it holds distinct derivations, and those fill at most half of `slots`.
    lists.stack[0], depth, end = root, 1, out.step_offsets[rank]
    out.arc_offsets[rank + 1] = out.arc_offsets[rank]
    while depth:
        depth -= 1
        derivation = lists.derivations[lists.stack[depth]]
        if end == len(out.steps):
            raise ListsFullError
        edge, step, end = chart.edges[derivation.edge], out.steps[end], end + 1
        step.origin, step.start, step.end = rules[edge.rule].origin, edge.start, edge.end
        step.gaps, step.label = derivation.arity, rules[edge.rule].label
        _read_arcs(chart, edge.dot, out, rank)
        for gap in range(derivation.arity - 1, -1, -1):
            lists.stack[depth], depth = lists.tails[derivation.tails + gap], depth + 1
    out.step_offsets[rank + 1] = end


@kernel
def read_out(
    grammar: RuleTrie,
    config: SearchConfig,
    lm: LanguageModels,
    sentence: EncodedSentence,
    rules: Array,
    chart: Chart,
    lists: Lists,
    goal: int,
    out: Hypotheses,
) -> None:
    index = lists.queues[goal].best
    for rank in range(len(out.scores)):
        derivation, features = lists.derivations[index], out.features[rank]
        out.scores[rank] = derivation.score
        _read_words(lm, lists.words[derivation.start :][: derivation.length], out, rank)
        _read_steps(rules, chart, lists, index, out, rank)
        for step in out.steps[out.step_offsets[rank] : out.step_offsets[rank + 1]]:
            if step.origin >= 0:
                for column in range(len(config.columns)):
                    features[config.columns[column]] += grammar.features[step.origin, column]
            elif sentence.features[-1 - step.origin] != NO_FEATURE:
                features[sentence.features[-1 - step.origin]] += 1
        index = derivation.following
