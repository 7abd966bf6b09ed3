"""Forced decoding, as a feature that allows only substrings of the reference.

A fragment's state is the first place where it occurs in the reference, and its length; 0 stands
for no words. With this feature and no limits, the ordinary search finds the best derivation of the
reference.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, helper, inline

from .scorers import RuleView, TailView, Tally

_IMPOSSIBLE = -1


@inline
def _repeats(reference: Array, state: int, position: int) -> bool:
    start, length, offset = state >> 32, state & 0xFFFFFFFF, 0
    while offset < length and reference[position + offset] == reference[start + offset]:
        offset += 1
    return offset == length


@helper
def _word_state(reference: Array, word: int) -> int:
    for position in range(len(reference)):
        if reference[position] == word:
            return position << 32 | 1
    return _IMPOSSIBLE


@helper
def _join(reference: Array, first: int, second: int) -> int:
    if first == 0 or second == 0:
        return first | second
    if first != _IMPOSSIBLE and second != _IMPOSSIBLE:
        split = first & 0xFFFFFFFF
        length = split + (second & 0xFFFFFFFF)
        for start in range(first >> 32, len(reference) - length + 1):
            if _repeats(reference, first, start) and _repeats(reference, second, start + split):
                return start << 32 | length
    return _IMPOSSIBLE


@inline
def _judged(tally: Tally, state: int) -> Tally:
    return Tally(-np.inf if state == _IMPOSSIBLE else tally.total, tally.weights, tally.values)


class ReferenceScorer(NamedTuple):
    words: Array  # of the reference, with <s> and </s>
    slot: int

    def score_rule(self, rule: RuleView, tally: Tally) -> Tally:
        run, gaps = rule.states, 0
        for symbol in rule.target:
            if symbol < 0:
                run, gaps = rule.gaps[gaps].states, gaps + 1
            else:
                run[self.slot] = _join(self.words, run[self.slot], _word_state(self.words, symbol))
                tally = _judged(tally, run[self.slot])
        return tally

    def score_tail(self, tail: TailView, tally: Tally) -> Tally:
        state = _join(self.words, tail.edge.states[self.slot], tail.states[self.slot])
        tail.edge.states[self.slot] = state = _join(self.words, state, tail.gap.states[self.slot])
        return _judged(tally, state)


def substring_of(state: int) -> slice:
    """Where in the reference a state's words first occur."""
    return slice(state >> 32, (state >> 32) + (state & 0xFFFFFFFF))
