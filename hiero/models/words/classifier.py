"""A logistic regression over hashed clues, for the small decisions about words."""

import zlib
from collections.abc import Iterable, Sequence

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array

_SLOTS = 1 << 15
_ROUNDS, _RATE = 80, 0.5


def slots_of(clues: Iterable[str]) -> list[int]:
    return [zlib.crc32(clue.encode(errors="replace")) % _SLOTS for clue in clues]


def word_shape(word: str) -> str:
    """Tell how a word uses capitals."""
    if word == word.lower():
        return "lower"
    return "capitalized" if word[1:] == word[1:].lower() else "capitals"


def in_shape(word: str, shape: str) -> str:
    """Give a word in lower case a `word_shape`."""
    return {"lower": word, "capitalized": word.capitalize(), "capitals": word.upper()}[shape]


def fit(examples: Sequence[Sequence[int]], labels: Sequence[bool], penalty: float) -> Array:
    """Learn a weight for each slot by AdaGrad. `penalty` is that of the weights' squares."""
    slots, wanted = Runs.of(examples), np.array(labels, float)
    weights, squares = np.zeros(_SLOTS), np.full(_SLOTS, 1e-9)
    for _ in range(_ROUNDS):
        log_odds = slots._replace(values=weights[slots.values]).sums()
        errors = 0.5 + 0.5 * np.tanh(log_odds / 2) - wanted
        slopes = np.bincount(slots.values, errors.repeat(slots.lengths), _SLOTS) + penalty * weights
        squares += slopes**2
        weights -= _RATE * slopes / np.sqrt(squares)
    return weights.astype(np.float16)


def probability(weights: Array, slots: Sequence[int]) -> float:
    return float(0.5 + 0.5 * np.tanh(weights[slots].sum(dtype=float) / 2))
