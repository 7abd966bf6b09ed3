"""Each source word of a corpus with the target words that it is linked to."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.base.sharing import cached
from hiero.models.array_files import unpacked_words
from hiero.models.words.edits import EditFinder
from hiero.models.words.spelling import SpellingIndex


class Counted(NamedTuple):
    texts: Array  # see `packed_words`
    counts: Array


class WordLinks(NamedTuple):
    """A *phrase* is the target words that one use of a source word is linked to, with spaces."""

    sources: Counted  # each in its usual case, and counted with its other ones
    phrases: Counted
    linked: Runs  # per source word: its phrases, the most frequent first
    counts: Array  # per value of `linked`


class Linked(NamedTuple):
    """One translation of a source word."""

    phrase: str
    given_word: float  # its probability
    given_phrase: float  # the word's


class Spellings:
    """The words of one language in lower case, to be found by their letters."""

    def __init__(self, words: Sequence[str]) -> None:
        self.words = words

    @cached_property
    def _index(self) -> SpellingIndex:
        return SpellingIndex(self.words)

    @cached_property
    def edits(self) -> EditFinder:
        return EditFinder(self.words)

    def nearest(self, word: str, count: int, least: float) -> list[tuple[str, float]]:
        """List the words that are spelt most like one. See `SpellingIndex`."""
        return [(self.words[at], one) for at, one in self._index.nearest(word, count, least)]


class Translations:
    """Looks up the translations of source words, which must be in lower case."""

    def __init__(self, links: WordLinks) -> None:
        self._links, self._phrases = links, unpacked_words(links.phrases.texts)
        self._usual = unpacked_words(links.sources.texts)
        self.sources = Spellings([word if word.islower() else word.lower() for word in self._usual])
        self._ids = {word: at for at, word in enumerate(self.sources.words)}
        self.of = cached(self._of, 1 << 13)

    def spelling(self, word: str) -> str:
        """Give a word its usual case."""
        return self._usual[self._ids[word]]

    def sources_of(self, target: str) -> tuple[str, ...]:
        """List the source words that are linked to just this target word, in any case."""
        linked = self._links.linked
        places = np.flatnonzero(np.isin(linked.values, self._phrase_ids.get(target, [])))
        return tuple(
            self.sources.words[at - 1] for at in linked.offsets.searchsorted(places, "right")
        )

    @cached_property
    def _phrase_ids(self) -> dict[str, list[int]]:
        ids: dict[str, list[int]] = {}
        for at, phrase in enumerate(self._phrases):
            ids.setdefault(phrase.lower(), []).append(at)
        return ids

    def count(self, word: str) -> int:
        """Count a word's uses that have links."""
        return int(self._links.sources.counts[self._ids[word]]) if word in self._ids else 0

    def _of(self, word: str, most: int | None = None) -> list[Linked]:
        """List a word's translations, or the `most` frequent ones."""
        if (at := self._ids.get(word)) is None:
            return []
        _, phrases, linked, counts = self._links
        own = slice(*linked.offsets[at : at + 2])
        found, uses, total = linked.values[own][:most], counts[own][:most], self.count(word)
        return [
            Linked(self._phrases[phrase], count / total, count / phrase_count)
            for phrase, count, phrase_count in zip(
                found.tolist(), uses.tolist(), phrases.counts[found].tolist(), strict=True
            )
        ]
