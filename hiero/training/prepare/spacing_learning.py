"""Learning a `Spacing`: logistic regression over the joints between a corpus's tokens."""

from collections import Counter
from itertools import chain, pairwise

import numpy as np

from hiero.base.jit import Array
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.text.raw.spacing import GUESS_WEIGHT, Joint, Spacing, joints
from hiero.text.segments.segment import NUMBER, Segment, is_mark

_MAX_JOINTS = 200_000  # distinct ones; more add nothing but time
_MAX_GAPS = 5
_STEPS, _RATE, _PENALTY = 80, 1.0, 1.0
_NEGLIGIBLE = 0.03  # a weight


def _gap(typed: str) -> str | None:
    """What was typed between two tokens, if it is one space of any kind or none."""
    if len(typed) > 2 or typed.replace("\u200b", "").strip() or "\t" in typed:
        return None
    return typed[:1]


def _fit(
    features: list[list[int]], guesses: Array, answers: Array, counts: Array, gaps: int
) -> Array:
    """Weights per gap and feature, by AdaGrad on all examples at once."""
    examples = np.arange(len(features))
    owners, flat = np.repeat(examples, list(map(len, features))), np.array([*chain(*features)])
    weights = np.zeros((gaps, flat.max() + 1))
    squares = np.full_like(weights, 1e-2)
    for _ in range(_STEPS):
        scores = np.array([np.bincount(owners, row[flat]) for row in weights], float)
        scores[guesses, examples] += GUESS_WEIGHT
        errors = np.exp(scores - scores.max(axis=0))
        errors /= errors.sum(axis=0)
        errors[answers, examples] -= 1
        gradient = np.array([np.bincount(flat, row[owners]) for row in errors * counts], float)
        gradient += _PENALTY * weights
        squares += gradient**2
        weights -= _RATE * gradient / np.sqrt(squares)
    return weights


class SpacingCounter:
    """Learns a `Spacing` from the segments of the target side, added one by one."""

    def __init__(self, presegmented: bool) -> None:
        self._presegmented = presegmented
        self._examples: Counter[tuple[Joint, str]] = Counter()
        self._marks: set[str] = set()
        self._apostrophes: Counter[str] = Counter()
        self._digit_spaces: Counter[str] = Counter()

    def add(self, segment: Segment) -> None:
        tokens, line = segment.tokens, segment.text
        for token in tokens:
            if is_mark(token.word):
                self._marks.add(token.word)
            elif token.word == NUMBER:
                self._digit_spaces.update(filter(str.isspace, token.verbatim))
            elif "'" in token.word:
                self._apostrophes[
                    "\u2019" if "\u2019" in line[token.start : token.end] else "'"
                ] += 1
        if len(self._examples) >= _MAX_JOINTS:
            return
        found = joints([token.word for token in tokens], self._presegmented)
        for joint, (left, right) in zip(found, pairwise(tokens), strict=True):
            if joint.features and (gap := _gap(line[left.end : right.start])) is not None:
                self._examples[joint, gap] += 1

    def _weights(self, gaps: list[str]) -> dict[str, list[float]]:
        examples = [(*key, count) for key, count in self._examples.items() if key[1] in gaps]
        if not examples:
            return {}
        names = Vocabulary()
        weights = _fit(
            features=[[names[name] for name in joint.features] for joint, _, _ in examples],
            guesses=np.array([gaps.index(joint.guess) for joint, _, _ in examples]),
            answers=np.array([gaps.index(gap) for _, gap, _ in examples]),
            counts=np.array([count for _, _, count in examples]),
            gaps=len(gaps),
        )
        rows = zip(names, weights.T.round(2).tolist(), strict=True)
        return {name: row for name, row in rows if max(map(abs, row)) > _NEGLIGIBLE}

    def spacing(self) -> Spacing:
        seen = Counter(gap for _, gap in self._examples)
        gaps = list(dict.fromkeys(["", " ", *(gap for gap, _ in seen.most_common())]))[:_MAX_GAPS]
        return Spacing(
            gaps=gaps,
            weights=self._weights(gaps),
            marks=frozenset(self._marks),
            presegmented=self._presegmented,
            apostrophe=max(self._apostrophes, key=self._apostrophes.__getitem__, default="'"),
            digit_space=max(self._digit_spaces, key=self._digit_spaces.__getitem__, default=""),
        )
