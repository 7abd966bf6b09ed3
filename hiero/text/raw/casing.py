"""Upper and lower case, as one side of a corpus has them.

A word's case says nothing where any word would have a capital: at the start of a sentence, or
after marks such as an opening quote. Such a word is an *opener*. The model sees it in its usual
form, and the way out gives it its capital back.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from hiero.text.segments.segment import NUMBER, SYMBOLS, Sentence, is_mark

FIRST = "first"  # the context of a sentence's first word
_CONTEXT_MARKS = 2


def contexts(words: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Each word's place, with FIRST or the marks just before it. Symbols are left out."""
    marks: list[str] = []
    previous = None
    for place, word in enumerate(words):
        if is_mark(word):
            marks.append(word)
            continue
        if word not in SYMBOLS:
            # The full stop after a number may be an ordinal's.
            context = " ".join(marks[-_CONTEXT_MARKS:]) if previous != NUMBER else ""
            yield place, FIRST if previous is None else context
        marks, previous = [], word


@dataclass(frozen=True)
class Casing:
    inner_counts: Mapping[str, int] = field(default_factory=dict)
    opener_counts: Mapping[str, int] = field(default_factory=dict)
    opening_marks: frozenset[str] = frozenset()  # the contexts after which a word is an opener
    capitalizes: bool = False  # whether sentences begin with a capital
    dotless_i: bool = False  # as in Turkish, where i and İ are one letter and ı and I another

    def lower(self, word: str) -> str:
        return (word.replace("I", "ı") if self.dotless_i else word).replace("İ", "i").lower()

    def upper(self, word: str) -> str:
        return (word.replace("i", "İ") if self.dotless_i else word).upper()

    def capitalized(self, text: str) -> str:
        """Give a text a capital first letter. A name with one of its own, such as iPhone, stays."""
        if not text.split(" ")[0].islower():
            return text
        return (self.upper(text[0]) if text[0] == "i" else text[0].title()) + text[1:]

    @cached_property
    def _forms(self) -> dict[str, list[str]]:
        """Per word in lower case: the forms that the corpus has, the most usual first."""
        inner, openers = self.inner_counts, self.opener_counts
        forms: dict[str, list[str]] = {}
        for word in sorted(
            {**inner, **openers},
            key=lambda word: (-inner.get(word, 0), not word.islower(), -openers.get(word, 0)),
        ):
            forms.setdefault(self.lower(word), []).append(word)
        return forms

    @cached_property
    def _by_capitals(self) -> dict[str, str]:
        """Each usual form by its spelling in capitals, which loses more than case: weiß, WEISS."""
        return {self.upper(forms[0]): forms[0] for forms in reversed(self._forms.values())}

    def forms(self, word: str) -> Sequence[str]:
        if found := self._forms.get(self.lower(word)):
            return found
        return [self._by_capitals[word]] if word.isupper() and word in self._by_capitals else []

    def knows(self, word: str) -> bool:
        return bool(self.forms(word))

    def usually_opens(self, word: str) -> bool:
        """Whether this word, with its capital, is a sign that a sentence begins."""
        if word[:1] == word[:1].lower() or not self._usual(word).islower():
            return False
        return self.opener_counts.get(word, 0) >= self.inner_counts.get(word, 0)

    def _usual(self, word: str) -> str:
        return next(iter(self.forms(word)), word)

    def openers(self, words: Sequence[str]) -> Iterator[tuple[int, str]]:
        for place, context in contexts(words):
            if context == FIRST or context in self.opening_marks:
                yield place, context

    def truecase(self, sentence: Sentence) -> None:
        """Give openers and unseen forms their usual case, and note how the sentence was typed."""
        tokens = sentence.tokens
        words = [token.word for token in tokens]
        places = [place for place, _ in contexts(words)]
        typed = [word for place in places for word in tokens[place].words if not is_mark(word)]
        in_capitals = all(map(str.isupper, typed)) and any(
            len(word) > 1 and not self._usual(word).isupper() for word in typed
        )
        openers = dict(self.openers(words))
        for place in places:
            word = words[place]
            says_nothing = in_capitals or (place in openers and not word.islower())
            if says_nothing or word not in self.inner_counts:
                tokens[place] = tokens[place]._replace(word=self._usual(word))
        if in_capitals:
            sentence.case = "capitals"
        elif self.capitalizes and places and openers.get(places[0]) == FIRST:
            sentence.case = "lower" if words[places[0]].islower() else "capitalized"
