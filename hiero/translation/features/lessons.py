"""The features that prefer what a model has been taught. The language models know none of it.

All are 0 until there are lessons, and are multiplied by their novelty: see `lessons/emphasis.py`.
"""

import numpy as np

from hiero.base.jit import Array
from hiero.models.lessons.ngrams import count_known
from hiero.models.weights.names import LESSON_RULE, LESSON_WORDS
from hiero.translation.features.contract import Column, OutputFeature
from hiero.translation.features.grammar_columns import GrammarColumns
from hiero.translation.parts import Parts
from hiero.translation.search.candidates import Candidates

# `on_demand/rows.py` computes these as it finds a rule.
LESSON_RULES = GrammarColumns(
    Column(
        LESSON_RULE,
        0.7,
        "how much more the lessons favour the rule than the corpus does",
        needs="lessons",
    ),
    Column(
        LESSON_WORDS,
        2.0,
        "how much more frequent its target words are in the lessons than in the corpus",
        needs="lessons",
    ),
)


class LessonNgrams(OutputFeature):
    """Its n-grams of 2 to 4 words that a lesson has."""

    start, needs, candidates, is_always_on = 0.17, "lessons", 200, True

    def fits(self, parts: Parts) -> bool:
        return parts.teachable_rules is not None

    def list_size(self, parts: Parts) -> int:
        rules = parts.teachable_rules
        return self.candidates if rules and rules.taught().lessons else 0

    def values(self, parts: Parts, candidates: Candidates) -> Array:
        assert parts.teachable_rules
        taught, (offsets, words) = parts.teachable_rules.taught(), candidates.words
        is_new, words = words >= parts.words.first_new, words.copy()
        new_ids = np.array(list(map(taught.target_ids.of, candidates.new_words)), np.int32)
        words[is_new] = new_ids[words[is_new] - parts.words.first_new]
        counts = candidates.words._replace(values=count_known(taught.ngrams, words, offsets)).sums()
        emphasis = parts.teachable_rules.emphasis(taught)
        return (counts * emphasis.novelty if emphasis else counts)[:, None]
