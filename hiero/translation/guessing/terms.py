"""Offering a glossary's terms in the other forms that the corpus has for them."""

import math
from collections import defaultdict
from itertools import product

from hiero.base.sharing import cached
from hiero.models.words.classifier import in_shape, word_shape
from hiero.models.words.forms import other_forms
from hiero.models.words.table import WordTable
from hiero.text.segments.segment import Term, Words

_MOST_WORDS = 4  # of a term that changes its form
_MOST_FORMS, _MOST_TARGETS = 6, 30  # of one word, and of a whole term
_LISTED_USES = 1.0  # that the listed form is taken to have, beside its own


def _with_words(text: str, old: Words, new: Words) -> str | None:
    """Put new words in the places that some old ones have in a text, and keep the rest."""
    done = ""
    for one, other in zip(old, new, strict=True):
        before, found, after = text.partition(one)
        if found:
            done, text = done + before + other, after
        elif one != other:  # the tokeniser has respelt it
            return None
    return done + text


class TermForms:
    """A form must be a regular edit of the listed word, and translate the same source words.

    Spelling alone would take "bilden" for a form of "Bild", and the plural for the singular.
    """

    def __init__(self, table: WordTable) -> None:
        self._table = table
        self._forms = cached(self._word_forms, 1 << 12)

    def _uses(self, sources: Words) -> dict[str, float]:
        """Count the target words that some source words are linked to."""
        translations, uses = self._table.translations, defaultdict[str, float](float)
        for source in map(str.lower, sources):
            for phrase, given_word, _ in translations.of(source):
                for word in phrase.lower().split(" "):
                    uses[word] += given_word * translations.count(source)
        return uses

    def _word_forms(self, sources: Words, listed: str) -> dict[str, float]:
        """List a word's forms, each with the log10 of its uses over those of the likeliest."""
        word, uses = listed.lower(), self._uses(sources)
        others = list(other_forms(self._table, word))
        if not any(uses[form] for form in (word, *others)):  # the glossary overrules the corpus
            uses = self._uses(self._table.translations.sources_of(word))
        found = {listed: uses[word] + _LISTED_USES}
        for form in sorted(filter(uses.get, others), key=lambda form: -uses[form])[:_MOST_FORMS]:
            found[in_shape(form, word_shape(listed))] = uses[form]
        return {form: math.log10(count / max(found.values())) for form, count in found.items()}

    def _targets(self, sources: Words, target: Words) -> list[tuple[float, Words]]:
        choices = product(*(self._forms(sources, word).items() for word in target))
        found = [
            (sum(one for _, one in words), tuple(one for one, _ in words)) for words in choices
        ]
        return sorted(found, reverse=True)[:_MOST_TARGETS]

    def with_forms(self, term: Term) -> Term:
        targets, costs = dict(term.targets), dict[Words, float]()
        for listed, text in term.targets.items():
            if len(listed) > _MOST_WORDS:
                continue
            for cost, words in self._targets(term.words, listed):
                if written := _with_words(text, listed, words):
                    targets.setdefault(words, written)
                    costs[words] = max(cost, costs.get(words, cost))
        return Term(term.words, targets, costs)
