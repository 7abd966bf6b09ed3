"""Finding the best of a long list by the network's score, without scoring all of it.

A list combines a few alternatives in many ways. So once some candidates are scored, the scores of
most other words can be guessed: from the same word after the same words elsewhere. The less of its
context a guess has seen, the more hopeful it is. Each turn scores the candidates that look best by
those guesses, until none is left that has a chance.
"""

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array, allocating_kernel
from hiero.base.ngrams import number_ngrams

# A guess is this share of a mean score, by the length of the n-gram that it is from. With none, it
# is the mean of all words. These and the margin were chosen on three dev sets.
HOPES = (0.4, 0.5, 0.7, 0.85)
_MARGIN = 0.5  # by which a candidate's guess may fall short of the best score


def ending_ngrams(candidates: Runs) -> tuple[Array, int]:
    """Number the n-grams that end at each word, as `number_ngrams` does those that start there."""
    offsets, words = candidates
    backwards, count = number_ngrams(words[::-1] + 1, offsets[-1] - offsets[::-1])
    return backwards[::-1].copy(), count


@allocating_kernel
def guess_totals(ngrams: Array, count: int, offsets: Array, scores: Array) -> Array:
    """Sum the guessed scores of each candidate's words. Unknown `scores` are NaN.

    A word's guess is from the mean known score of the longest n-gram that ends there and has one.
    """
    sums, seen = np.zeros(count + 1), np.zeros(count + 1)  # the last entry is for no n-gram
    for position in range(len(scores)):
        if not np.isnan(scores[position]):
            sums[-1], seen[-1] = sums[-1] + scores[position], seen[-1] + 1
            for number in ngrams[position]:
                if number >= 0:
                    sums[number], seen[number] = sums[number] + scores[position], seen[number] + 1
    totals = np.zeros(len(offsets) - 1)
    for candidate in range(len(totals)):
        for position in range(offsets[candidate], offsets[candidate + 1]):
            length = longest = min(position - offsets[candidate] + 1, ngrams.shape[1])
            while length and not seen[ngrams[position, length - 1]]:
                length -= 1
            number = ngrams[position, length - 1] if length else -1
            hope = 1.0 if length == longest else HOPES[length]
            totals[candidate] += hope * sums[number] / seen[number]
    return totals


class Shortlist:
    """Looks for the best of one list by `others + weight * score`, and scores at most `size`."""

    def __init__(self, candidates: Runs, others: Array, weight: float, size: int) -> None:
        self._candidates, self._others, self._weight, self._size = candidates, others, weight, size
        self._ngrams = ending_ngrams(candidates)
        self._word_scores = np.full(len(candidates.values), np.nan)
        self.scores = np.full(candidates.size, np.nan)  # of those that have had their turn
        self.waiting = np.arange(candidates.size)  # the others, the most promising first
        self.turn = self._take(1)  # the ranks to score next; none at the end

    def _take(self, count: int) -> Array:
        turn, self.waiting = self.waiting[:count], self.waiting[count:]
        return turn

    def advance(self, found: Runs) -> None:
        """Take the scores of the words of this turn's candidates, and choose the next turn's."""
        self._word_scores[self._candidates.positions(self.turn)] = found.values
        self.scores[self.turn] = found.sums()
        guesses = guess_totals(*self._ngrams, self._candidates.offsets, self._word_scores)
        hopes = (self._others + self._weight * guesses)[self.waiting]
        self.waiting = self.waiting[np.argsort(-hopes, kind="stable")]
        best = np.fmax.reduce(self._others + self._weight * self.scores)
        hopeful = int(np.count_nonzero(hopes >= best - _MARGIN * abs(self._weight)))
        done = len(self.scores) - len(self.waiting)
        # Turns grow, so that a hard sentence does not take many.
        self.turn = self._take(min(hopeful, done // 2 + 2, self._size - done))
