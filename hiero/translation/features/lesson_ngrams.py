"""Preferring translations whose n-grams the lessons have. The language models know none of them."""

from collections.abc import Sequence

import numpy as np

from hiero.base.jit import Array
from hiero.models.lessons.ngrams import count_known
from hiero.models.weights.features import LESSON_NGRAMS
from hiero.text.segments.segment import Token
from hiero.translation.search.candidates import Candidates
from hiero.translation.system import System

_LIST_SIZE = 200


def taught_ngrams(system: System, candidates: Candidates) -> Array:
    """The feature's value for each candidate."""
    assert system.learner
    taught, (offsets, words) = system.learner.taught(), candidates.words
    is_new, words = words >= system.first_new_word, words.copy()
    new_ids = np.array(list(map(taught.target_ids.of, candidates.new_words)), np.int32)
    words[is_new] = new_ids[words[is_new] - system.first_new_word]
    counts = candidates.words._replace(values=count_known(taught.ngrams, words, offsets)).sums()
    emphasis = system.learner.emphasis(taught)
    return counts * emphasis.novelty if emphasis else counts


class LessonNgrams:
    def __init__(self, system: System, weight: float) -> None:
        self._system, self._weight = system, weight

    def list_size(self, tokens: Sequence[Token]) -> int:
        learner = self._system.learner
        return _LIST_SIZE if learner and learner.taught().lessons else 0

    def rescore(self, candidates: Candidates) -> Candidates:
        found, values = candidates.hypotheses, taught_ngrams(self._system, candidates)
        found.features[:, self._system.features.index(LESSON_NGRAMS.name)] = values
        found.scores[:] += self._weight * values
        order = np.argsort(-found.scores[:_LIST_SIZE], kind="stable")
        return candidates.select(np.append(order, np.arange(len(order), candidates.size)))
