"""Preferring a translation that keeps placeholders such as %s in their order.

If none does, the way out restores the order, but the words around them may then not fit.
"""

from collections.abc import Sequence

from hiero.models.grammar.source import RuleSource
from hiero.text.segments.segment import Token
from hiero.translation.output.word_links import in_argument_order, linked_words
from hiero.translation.search.candidates import Candidates

_LIST_SIZE = 50


class ArgumentOrder:
    def __init__(self, rules: RuleSource) -> None:
        self._rules = rules

    def list_size(self, tokens: Sequence[Token]) -> int:
        return _LIST_SIZE if sum(token.positional for token in tokens) > 1 else 0

    def rescore(self, candidates: Candidates) -> Candidates:
        for rank in range(min(candidates.size, _LIST_SIZE)):
            words = linked_words(self._rules, candidates, rank)
            if words == in_argument_order(words):
                return candidates.with_first(rank)
        return candidates
