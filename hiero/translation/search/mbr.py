"""Minimum Bayes risk (MBR): the translation that agrees best with the other likely ones.

Each is scored by BLEU against the n-gram counts expected under the model (DeNero, Chiang and
Knight 2009), which takes time linear in the length of the list.
"""

import numpy as np

from hiero.base.jit import Array, allocating_kernel
from hiero.base.ngrams import ORDER, number_ngrams
from hiero.translation.search.candidates import Candidates

_SMOOTHING = 0.1
_SHARPNESS = 1.25


def agreements(words: Array, offsets: Array, posteriors: Array) -> Array:
    """Give each hypothesis the log of its BLEU against the expected counts and length."""
    return _agreements(*number_ngrams(words, offsets), offsets, posteriors)


@allocating_kernel
def _agreements(numbers: Array, count: int, offsets: Array, posteriors: Array) -> Array:
    expected, expected_length = np.zeros(count + 1), 0.0  # the last entry takes the -1s
    for index, posterior in enumerate(posteriors):
        expected_length += posterior * (offsets[index + 1] - offsets[index])
        for start in range(offsets[index], offsets[index + 1]):
            for order in range(ORDER):
                expected[numbers[start, order]] += posterior
    gains, seen = np.zeros(len(posteriors)), np.zeros(count + 1)
    for index in range(len(posteriors)):
        first, length = offsets[index], offsets[index + 1] - offsets[index]
        for order in range(ORDER):
            total, matches = max(length - order, 0), 0.0
            for start in range(first, first + total):
                number = numbers[start, order]
                matches += min(1.0, max(0.0, expected[number] - seen[number]))
                seen[number] += 1
            for start in range(first, first + total):
                seen[numbers[start, order]] = 0
            gains[index] += np.log((matches + _SMOOTHING) / (total + _SMOOTHING)) / ORDER
        gains[index] += min(0.0, 1 - expected_length / max(length, 1))
    return gains


class MinimumBayesRisk:
    """Chooses among the `size` best. `lm_weight` is the sum of the language models' weights."""

    def __init__(self, size: int, lm_weight: float) -> None:
        self._size = size
        # Weights have no fixed scale, so that of the LMs says how far apart scores really are.
        self._sharpness = _SHARPNESS / lm_weight if lm_weight > 1e-9 else 1.0

    def rescore(self, candidates: Candidates) -> Candidates:
        found = candidates.hypotheses
        scores = found.scores[: self._size]
        posteriors = np.exp(self._sharpness * (scores - scores[0]))
        offsets = found.word_offsets[: len(scores) + 1]
        gains = agreements(found.words, offsets, posteriors / posteriors.sum())
        return candidates.with_first(int(gains.argmax()))
