"""The reordering model as a feature. `hiero/models/word_order/network.py` has the model.

Read from left to right, an output takes up the source's words in some order: its *path*. Words
without a link are not on it. The model scores each jump along the path, as a language model scores
bigrams, so a fragment's state is where its path begins and ends. It also scores each pair of
words that the path takes in the other order than the source has them.

The grammar has few rules for long moves, so the model comes with the glue rule that inverts two
spans. It allows that rule only where it finds the swap likely enough, which keeps the search quick.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, inline, wide
from hiero.engines.decoder import inputs, scorers
from hiero.models.word_order.pairs import JUMP, SWAP
from hiero.translation.features.contract import Column, CompiledFeature, SentenceContext
from hiero.translation.parts import Parts
from hiero.translation.search.search_input import SearchInput

# A rule's state lists its linked words and its gaps in target order, as steps of these many bits.
# A word's step is 1 more than its place in the source side; the gaps' count up from _FIRST_GAP.
_STEP_BITS, _MOST_WORDS, _FIRST_GAP = 5, 10, 30
# An item's state has its path's first and last position, each plus 1, in these many bits.
_END_BITS = 16
_BEFORE_GAPS = 2  # in `_PathScorer.runs`
_EMPTY, _UNJUDGED = 0, -1  # a path of no words; and one through a frame, whose order is known
_LEAST = -20.0  # log10 probability of a jump
_LEAST_ODDS = -0.3  # log10, as a mean over the pairs of words that inverted glue swaps


class _Judgments(NamedTuple):
    """The model's scores for one sentence, as log10. Position 0 is before its first word."""

    entries: Array  # per position: the best jump to it. This counts at once, for fair pruning
    jumps: Array  # [from, to], less that
    swaps: Array  # [i, j]: the sum of the log odds of swaps of a word before i with one before j


@inline
def _word(position: int) -> int:
    return (position + 1) << _END_BITS | position + 1


@inline
def _join(jumps: Array, first: int, second: int) -> tuple[int, float]:
    """The state of two paths in a row, and the score of the jump between them."""
    if min(first, second) <= _EMPTY:
        return first | second, 0.0
    low = (1 << _END_BITS) - 1
    return first & ~low | second & low, jumps[(first & low) - 1, (second >> _END_BITS) - 1]


@inline
def _steps(links: Array, target: Array) -> int:
    steps = count = seen = words = 0
    for place, symbol in enumerate(target):
        if inputs.SECOND_GAP <= symbol < 0:
            steps, count = steps | (_FIRST_GAP - 1 - symbol) << _STEP_BITS * count, count + 1
        for link in range(len(links)):
            source = wide(links[link, 0])
            is_new = links[link, 1] == place and source < _FIRST_GAP - 1 and not seen >> source & 1
            if is_new and symbol >= 0 and words < _MOST_WORDS:
                steps, count = steps | (source + 1) << _STEP_BITS * count, count + 1
                seen, words = seen | 1 << source, words + 1
    return steps


@inline
def _locate(edge: scorers.EdgeView, spans: Array) -> int:
    """Write the span of each gap by its step, and each symbol's from the right. Counts those."""
    dot, count, gaps = edge.dot, 0, edge.arity
    while dot != inputs.NONE and count < _FIRST_GAP:
        start, end, is_gap, dot = scorers.matched_from_right(edge, dot)
        spans[count, 0], spans[count, 1], count = start, end, count + 1
        if is_gap and gaps <= 2:
            spans[_FIRST_GAP + gaps - 1, 0], spans[_FIRST_GAP + gaps - 1, 1] = start, end
        gaps -= is_gap
    return count


@inline
def _block(swaps: Array, start: int, end: int, left: int, right: int) -> float:
    """Sum the log odds that the words [start, end) swap with the later words [left, right)."""
    return float(swaps[end, right] - swaps[end, left] - swaps[start, right] + swaps[start, left])


@inline
def _swaps_with(swaps: Array, earlier: Array, start: int, end: int) -> float:
    """Score the swaps of a span's words with those of the spans that are taken before it."""
    total = 0.0
    for other in range(len(earlier)):
        left, right = earlier[other, 0], earlier[other, 1]
        if left >= end:
            total += _block(swaps, start, end, left, right)
    return total


@inline
def _mean_odds(swaps: Array, edge: scorers.EdgeView) -> float:
    """Judge the inversion of a hyperedge's two gaps."""
    split = scorers.matched_from_right(edge, edge.dot)[0]
    pairs = (split - edge.start) * (edge.end - split)
    return _block(swaps, edge.start, split, split, edge.end) / pairs


@inline
def _ruled_out(tally: scorers.Tally) -> scorers.Tally:
    return scorers.Tally(-np.inf, tally.weights, tally.values)


class _PathScorer(NamedTuple):
    judged: _Judgments  # without rows for a lattice, whose positions are no words
    link_offsets: Array
    links: Array
    first_frame: int  # among the sentence's own rules
    # Scratch for the hyperedge in hand.
    spans: Array  # see `_locate`
    taken: Array  # per step: its span
    runs: Array  # per gap: the path of the words after it; and then that of those before all gaps
    column: int
    slot: int

    def score_rule(self, rule: scorers.RuleView, tally: scorers.Tally) -> scorers.Tally:
        first = end = 0
        if rule.origin >= 0:
            first, end = self.link_offsets[rule.origin], self.link_offsets[rule.origin + 1]
        is_of_one_word = rule.origin < 0 and len(rule.gaps) == 0
        rule.states[self.slot] = 1 if is_of_one_word else _steps(self.links[first:end], rule.target)
        return tally

    def score_span(self, edge: scorers.EdgeView, tally: scorers.Tally) -> scorers.Tally:
        """Score the swaps, and the jumps within each run of the rule's own words."""
        (entries, _, swaps), own = self.judged, -1 - edge.origin
        if own >= self.first_frame or edge.arity > 2 or len(entries) == 0:
            edge.states[self.slot] = _UNJUDGED
            return _ruled_out(tally) if own == inputs.INVERTED_RULE else tally
        if own == inputs.INVERTED_RULE and _mean_odds(swaps, edge) < _LEAST_ODDS:
            return _ruled_out(tally)
        if inputs.builds_prefix(edge.origin):
            is_final = own >= inputs.FINAL_START_RULE
            edge.states[self.slot] = _word(0) if edge.arity == 1 else _EMPTY
            self.runs[0] = _EMPTY
            self.runs[edge.arity - 1] = _word(len(entries) - 1) if is_final else _EMPTY
            return scorers.add(tally, self.column, entries[-1] * is_final)
        jumped, swapped = _walk(self, edge)
        edge.states[self.slot] = self.runs[_BEFORE_GAPS]
        return scorers.add(scorers.add(tally, self.column, jumped), self.column + 1, swapped)

    def score_tail(self, tail: scorers.TailView, tally: scorers.Tally) -> scorers.Tally:
        """Jump into the tail's path, and from it to the run that follows."""
        jumps, states = self.judged.jumps, tail.edge.states
        if states[self.slot] == _UNJUDGED:
            return tally
        path, before = _join(jumps, states[self.slot], tail.states[self.slot])
        states[self.slot], after = _join(jumps, path, self.runs[tail.gap.tail])
        return scorers.add(tally, self.column, before + after)


@inline
def _walk(scorer: _PathScorer, edge: scorers.EdgeView) -> tuple[float, float]:
    """Follow a rule's steps, and fill the scorer's scratch. Returns the scores of both features."""
    (entries, jumps, swaps), steps, taken = scorer.judged, edge.states[scorer.slot], scorer.taken
    symbols, count, jumped, swapped = _locate(edge, scorer.spans), 0, 0.0, 0.0
    run, path = _BEFORE_GAPS, _EMPTY
    while steps:
        step, steps = steps & (1 << _STEP_BITS) - 1, steps >> _STEP_BITS
        is_gap = step >= _FIRST_GAP
        row = step if is_gap else max(symbols - step, 0)
        start, end = scorer.spans[row, 0], scorer.spans[row, 1]
        swapped += _swaps_with(swaps, taken[:count], start, end)
        taken[count, 0], taken[count, 1], count = start, end, count + 1
        if is_gap:
            scorer.runs[run], run, path = path, step - _FIRST_GAP, _EMPTY
        else:
            path, jump = _join(jumps, path, _word(start + 1))
            jumped += jump + entries[start + 1]
    scorer.runs[run] = path
    return jumped, swapped


def _judgments(found: Array) -> _Judgments:
    scores = found.astype(float) / math.log(10)
    jumps = np.maximum(scores[:, JUMP], _LEAST)
    entries, swaps = jumps[:-1].max(axis=0), np.zeros((len(scores) - 1,) * 2)
    swaps[1:, 1:] = scores[1:-1, SWAP, 1:-1].cumsum(axis=0).cumsum(axis=1)
    return _Judgments(entries, jumps - entries, swaps)


_NO_JUDGMENTS = _Judgments(np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0)))


class WordOrder(CompiledFeature):
    """The reordering model's two scores."""

    columns = (
        Column(
            "OrderJumps",
            0.5,
            "log10 probability of each jump in the source from a linked word to the next",
            "reordering",
            "order",
        ),
        Column(
            "OrderSwaps",
            0.1,
            "log10 odds of a swap, for each pair of source words that change places",
            "reordering",
            "order",
        ),
    )
    slots = 1

    def fits(self, parts: Parts) -> bool:
        return parts.order is not None

    def prepare(self, parts: Parts, sources: Sequence[SearchInput]) -> list[_Judgments]:
        assert parts.order
        plain = [source for source in sources if not source.graph.is_lattice]
        found = parts.order.scores(
            [([token.word for token in one.tokens], one.shape) for one in plain]
        )
        return [
            _NO_JUDGMENTS if one.graph.is_lattice else _judgments(next(found)) for one in sources
        ]

    def scorer(self, context: SentenceContext, column: int, slot: int) -> _PathScorer:
        spans, taken = np.zeros((2, _FIRST_GAP + 2, 2), np.int64)
        runs = np.zeros(3, np.int64)
        rules = *context.rules.links, inputs.FIRST_WORD_RULE + len(context.word_rules)
        return _PathScorer(context.prepared[column], *rules, spans, taken, runs, column, slot)
