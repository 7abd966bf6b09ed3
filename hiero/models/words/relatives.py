"""Translating a new word through its *relatives*: the known words that are spelt most like it.

A relative lends its translations. Where the two words differ by a regular edit, the corpus shows
what that edit does to a translation. If "file, files" is "Datei, Dateien" and "line, lines" is
"Zeile, Zeilen", then "packages" may be "Paket" with an ending. The same finds "nicht" for "un-".
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from hiero.base.sharing import cached
from hiero.models.words.edits import Edit, edit_between
from hiero.models.words.translations import Translations

_RELATIVES, _LEAST_LIKENESS = 10, 0.15
# Without a regular edit, a relative must share so many letters at the start, or more elsewhere.
# On dev sets, a guess from less is hardly better than one from a chance lookalike.
_SHARED_START, _SHARED_STEM = 6, 7
_WHOLE_STEM = 4  # letters are enough where the word only adds an ending, as "packages" to "pack"
_JOINT = re.compile("[-_.]")
_SHARPNESS = 4  # a relative's weight is its likeness to this power
_ENOUGH_USES = 16  # times the root of its uses, up to these; or "came" would speak for "camels"
_PHRASES = 5  # of each relative
_LONGEST_EDIT, _LONGEST_TARGET_EDIT = 5, 12  # letters
_LEAST_PAIRS = 2  # that must show an edit of the translation
_TELLING_PAIRS, _HARDLY = 4, 0.1
_UNCHANGED = 1  # the pairs that are taken to leave it as it is, beside those that do
_KEPT, _LEAST_SHARE = 15, 0.01  # of the best translation's probability


@dataclass
class Borrowed:
    """A translation for a new word. Its probabilities are means over the relatives."""

    phrase: str
    relative: str  # the one that gives most to it
    stem_phrase: str  # that relative's own translation, from which this may have been edited
    likeness: float
    is_close: bool  # whether the relative is more than a chance lookalike
    given_word: float = 0.0
    given_phrase: float = 0.0


class _Relative(NamedTuple):
    word: str
    likeness: float
    is_close: bool
    weight: float
    target_edits: Counter[Edit]

    @property
    def means_otherwise(self) -> bool:
        """Whether its edit hardly ever leaves a translation as it is, as a negation never does."""
        total = self.target_edits.total()
        return total >= _TELLING_PAIRS and self.target_edits[Edit()] <= _HARDLY * total


def _looks_related(word: str, edit: Edit | None) -> bool:
    """Judge by spelling alone. A word with a hyphen may be like another, and yet say more."""
    if edit is None or _JOINT.search(word):
        return False
    stem = len(word) - len(edit.new_start + edit.new_end)
    at_start = _SHARED_START if edit.old_end else _WHOLE_STEM
    least = _SHARED_STEM if edit.old_start or edit.new_start else at_start
    return stem >= max(least, edit.size)


def _edited(phrase: str, relative: _Relative) -> Iterator[tuple[str, float]]:
    """Apply those edits that fit a phrase. Each result comes with its share of their counts."""
    counts = Counter() if relative.means_otherwise else Counter({phrase: _UNCHANGED})
    for edit, count in relative.target_edits.items():
        if result := edit.applied(phrase):
            counts[result] += count
    total = counts.total()
    return ((result, count / total) for result, count in counts.items())


class Relatives:
    """Safe to share between threads."""

    def __init__(self, translations: Translations) -> None:
        self._translations = translations
        self._target_edits = cached(self._count_target_edits, 1 << 13)
        self.translations_of = cached(self._translations_of, 1 << 10)

    def _count_target_edits(self, edit: Edit) -> Counter[Edit]:
        """Count how translations change between the known words that an edit relates."""
        translations, counts = self._translations.of, Counter[Edit]()
        for old, new in self._translations.sources.edits.pairs(edit):
            first = translations(old, 2)
            found = (edit_between(one.phrase, translations(new, 2)[0].phrase) for one in first)
            edits = [one for one in found if one is not None and one.size <= _LONGEST_TARGET_EDIT]
            counts.update(edits[:1])
        return Counter({one: count for one, count in counts.items() if count >= _LEAST_PAIRS})

    def _relatives(self, word: str) -> Iterator[_Relative]:
        known = self._translations
        for relative, likeness in known.sources.nearest(word, _RELATIVES, _LEAST_LIKENESS):
            edit = edit_between(relative, word)
            is_short = edit is not None and 0 < edit.size <= _LONGEST_EDIT
            edits = self._target_edits(edit) if edit and is_short else Counter()
            weight = likeness**_SHARPNESS * min(known.count(relative), _ENOUGH_USES) ** 0.5
            is_close = bool(edits) or _looks_related(word, edit)
            yield _Relative(relative, likeness, is_close, weight, edits)

    def _translations_of(self, word: str) -> list[Borrowed]:
        """List the likely translations of a word in lower case, the likeliest first."""
        relatives = sorted(self._relatives(word), key=lambda relative: -relative.weight)
        if relatives and relatives[0].means_otherwise:
            relatives = [relative for relative in relatives if relative.means_otherwise]
        total, found = sum(relative.weight for relative in relatives), dict[str, Borrowed]()
        for relative in relatives:
            known, likeness, is_close, weight, _ = relative
            for linked in self._translations.of(known, _PHRASES):
                for phrase, share in _edited(linked.phrase, relative):
                    if phrase not in found:
                        found[phrase] = Borrowed(phrase, known, linked.phrase, likeness, is_close)
                    found[phrase].given_word += weight / total * share * linked.given_word
                    found[phrase].given_phrase += weight / total * share * linked.given_phrase
        best = sorted(found.values(), key=lambda one: -one.given_word)[:_KEPT]
        return [one for one in best if one.given_word >= _LEAST_SHARE * best[0].given_word]
