"""The word penalty, which tuning uses to set the length of translations."""

import math
from typing import NamedTuple

from hiero.engines.decoder import inputs, scorers
from hiero.translation.features.contract import CompiledFeature, SentenceContext

_PER_WORD = -1 / math.log(10)


@scorers.of_words
class _WordCounter(NamedTuple):
    column: int
    vocabulary_size: int

    def score_rule(self, rule: scorers.RuleView, tally: scorers.Tally) -> scorers.Tally:
        for symbol in rule.target:
            if inputs.is_word(symbol, self.vocabulary_size):
                tally = scorers.add(tally, self.column, _PER_WORD)
        return tally


class WordPenalty(CompiledFeature):
    """−1/ln 10 per word."""

    kind, start, is_always_on = "rule", -1.5, True

    def scorer(self, context: SentenceContext, column: int, slot: int) -> _WordCounter:
        return _WordCounter(column, context.parts.words.known)
