"""Minimum Bayes risk: the translation that agrees best with the other likely ones.

Each is scored by BLEU against the n-gram counts expected under the model (DeNero, Chiang and
Knight 2009), which takes time linear in the length of the list.
"""

from collections.abc import Sequence

import numpy as np

from hiero.jit import Array, kernel
from hiero.segments.segment import Token
from hiero.translate.candidates import Candidates

_ORDER, _SMOOTHING = 4, 0.1
_SHARPNESS = 1.25


@kernel
def _number_ngrams(words: Array, offsets: Array) -> tuple[Array, int]:
    """Per position and order: the number of the n-gram that starts there, or -1."""
    size = 16
    while size < 2 * _ORDER * offsets[-1]:
        size *= 2
    slots, keys = np.full(size, -1, np.int32), np.empty(size, np.int64)
    numbers, count = np.full((offsets[-1], _ORDER), -1, np.int32), 0
    for index in range(len(offsets) - 1):
        for start in range(offsets[index], offsets[index + 1]):
            prefix = -1
            for order in range(min(_ORDER, offsets[index + 1] - start)):
                key = (prefix + 1) << 32 | words[start + order]
                slot = (key * 0x1E3779B97F4A7C15 >> 36) & (size - 1)
                while slots[slot] >= 0 and keys[slots[slot]] != key:
                    slot = (slot + 1) & (size - 1)
                if slots[slot] < 0:
                    slots[slot], keys[count], count = count, key, count + 1
                prefix = numbers[start, order] = slots[slot]
    return numbers, count


@kernel
def agreements(words: Array, offsets: Array, posteriors: Array) -> Array:
    """Per hypothesis: the log of its BLEU against the expected counts and length."""
    numbers, count = _number_ngrams(words, offsets)
    expected, expected_length = np.zeros(count + 1), 0.0  # the last entry takes the -1s
    for index, posterior in enumerate(posteriors):
        expected_length += posterior * (offsets[index + 1] - offsets[index])
        for start in range(offsets[index], offsets[index + 1]):
            for order in range(_ORDER):
                expected[numbers[start, order]] += posterior
    gains, seen = np.zeros(len(posteriors)), np.zeros(count + 1)
    for index in range(len(posteriors)):
        first, length = offsets[index], offsets[index + 1] - offsets[index]
        for order in range(_ORDER):
            total, matches = max(length - order, 0), 0.0
            for start in range(first, first + total):
                number = numbers[start, order]
                matches += min(1.0, max(0.0, expected[number] - seen[number]))
                seen[number] += 1
            for start in range(first, first + total):
                seen[numbers[start, order]] = 0
            gains[index] += np.log((matches + _SMOOTHING) / (total + _SMOOTHING)) / _ORDER
        gains[index] += min(0.0, 1 - expected_length / max(length, 1))
    return gains


class Consensus:
    """Chooses among the `size` best. `lm_weight` is the sum of the language models' weights."""

    def __init__(self, size: int, lm_weight: float) -> None:
        self._size = size
        # Weights have no fixed scale, so that of the LMs says how far apart scores really are.
        self._sharpness = _SHARPNESS / lm_weight if lm_weight > 1e-9 else 1.0

    def list_size(self, tokens: Sequence[Token]) -> int:
        return self._size

    def rescore(self, candidates: Candidates) -> Candidates:
        found = candidates.hypotheses
        scores = found.scores[: self._size]
        posteriors = np.exp(self._sharpness * (scores - scores[0]))
        offsets = found.word_offsets[: len(scores) + 1]
        gains = agreements(found.words, offsets, posteriors / posteriors.sum())
        return candidates.with_first(int(gains.argmax()))
