"""Finding the best of a long list by the network's score, without scoring all of it.

A list combines a few alternatives in many ways. So once some candidates are scored, the scores of
most other words can be guessed: from the same word after the same words elsewhere. Each turn scores
the candidates that look best by those guesses.
"""

from collections.abc import Callable

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array, allocating_kernel
from hiero.base.ngrams import number_ngrams

_TURNS = 3
_UNSEEN = -0.5  # the guess for a word that no scored candidate has; hopeful, so that it gets a try


def ending_ngrams(candidates: Runs) -> tuple[Array, int]:
    """Number the n-grams that end at each word, as `number_ngrams` does those that start there."""
    offsets, words = candidates
    backwards, count = number_ngrams(words[::-1] + 1, offsets[-1] - offsets[::-1])
    return backwards[::-1].copy(), count


@allocating_kernel
def guess_totals(ngrams: Array, count: int, offsets: Array, scores: Array) -> Array:
    """Sum the guessed scores of each candidate's words. Unknown `scores` are NaN.

    A word's guess is the mean known score of the longest n-gram that ends there and has one.
    """
    sums, seen = np.zeros(count + 1), np.zeros(count + 1)  # the last entry takes the -1s
    for position in range(len(scores)):
        if not np.isnan(scores[position]):
            for order in range(ngrams.shape[1]):
                sums[ngrams[position, order]] += scores[position]
                seen[ngrams[position, order]] += 1
    seen[-1], totals = 0, np.zeros(len(offsets) - 1)
    for candidate in range(len(totals)):
        for position in range(offsets[candidate], offsets[candidate + 1]):
            order = ngrams.shape[1] - 1
            while order >= 0 and not seen[ngrams[position, order]]:
                order -= 1
            number = ngrams[position, order]
            totals[candidate] += sums[number] / seen[number] if order >= 0 else _UNSEEN
    return totals


def shortlist_scores(
    candidates: Runs, score_words: Callable[[Array], Array], others: Array, weight: float, size: int
) -> Array:
    """The scores of `size` candidates that promise most by `others + weight * score`; else NaN.

    `score_words` gives the words' scores of the candidates with some ranks.
    """
    offsets, words = candidates
    (ngrams, count), scores = ending_ngrams(candidates), np.full(len(words), np.nan)
    waiting = np.arange(candidates.size)  # at first in the order of the search
    for turn, share in enumerate(np.array_split(range(size), min(_TURNS, size))):
        if turn:
            hopes = others + weight * guess_totals(ngrams, count, offsets, scores)
            waiting = waiting[np.argsort(-hopes[waiting], kind="stable")]
        chosen, waiting = np.split(waiting, [len(share)])
        if len(chosen):
            scores[candidates.positions(chosen)] = score_words(chosen)
    return Runs(offsets, scores).sums()
