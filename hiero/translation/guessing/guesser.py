"""Giving a sentence's new words their guesses, and its terms their forms. The search chooses."""

import math
from collections.abc import Callable, Iterator, Sequence

from hiero.models.lexicon.lexicon import Lexicon
from hiero.models.words.names import may_open
from hiero.models.words.spelling import is_spelt
from hiero.models.words.table import WordTable
from hiero.text.segments.scripts import script_of
from hiero.text.segments.segment import Guess, Token
from hiero.translation.features import guesses as features
from hiero.translation.guessing.terms import TermForms
from hiero.translation.guessing.transliterator import Transliterator

_SURELY_NAME = 0.5  # from this chance on, a word is carried over and not translated
_SURELY_TRANSLITERATED = 0.25  # it is lower, since mining misses many of the corpus's names
_MAYBE_NAME = 0.05
_FLOOR = 1e-3  # of any probability


def _log(probability: float) -> float:
    return math.log10(max(probability, _FLOOR))


class Guesser:
    """Safe to share between threads."""

    def __init__(
        self,
        table: WordTable,
        lexicon: Lexicon | None,
        transliterator: Transliterator | None,
        exact_terms: bool,
    ) -> None:
        self._table, self._lexicon, self._transliterator = table, lexicon, transliterator
        self._terms = None if exact_terms else TermForms(table)

    def _is_foreign(self, token: Token) -> bool:
        return script_of(token.word) not in self._table.target_scripts

    def _needed_words(self, word: str) -> list[str]:
        """List the key words that the lexicon expects for a word, as "nicht" for "haven't".

        Its relative "have" lacks them, and links seldom show them.
        """
        expected = self._lexicon.expected([word]) if self._lexicon else ()
        return [key for key, log_odds, _ in expected if log_odds > 0]

    def _borrowed(self, word: str, name_chance: float, takes_any: bool) -> Iterator[Guess]:
        needed = self._needed_words(word)
        for one in self._table.relatives.translations_of(word.lower()):
            if not (one.is_close or takes_any):
                continue
            values = {
                features.BORROWED: 1.0,
                features.EDITED: float(one.phrase != one.stem_phrase),
                features.LIKENESS: _log(one.likeness),
                features.GIVEN_WORD: _log(one.given_word),
                features.GIVEN_PHRASE: _log(one.given_phrase),
                features.KIND: _log(1 - name_chance),
            }
            relative = self._table.translations.spelling(one.relative)
            words, basis = tuple(one.phrase.split(" ")), (relative, one.stem_phrase)
            if missing := tuple(key for key in needed if key not in words):
                yield Guess((*words, *missing), values, basis)
            yield Guess((*missing, *words), values, basis)

    def _transliterated(self, word: str, name_chance: float) -> Iterator[Guess]:
        spellings = self._transliterator.spellings(word.lower()) if self._transliterator else {}
        for spelling, score in spellings.items():
            if script_of(spelling) != script_of(word):
                values = {
                    features.TRANSLITERATED: 1.0,
                    features.LETTERS: score,
                    features.KIND: _log(name_chance),
                }
                yield Guess((self._table.as_name(spelling),), values)

    def _guesses(self, token: Token, name_chance: float) -> list[Guess]:
        is_linked = self._table.translations.count(token.word.lower())
        spellings = [] if is_linked else list(self._transliterated(token.word, name_chance))
        # A chance lookalike is worth less than a copy that can be read, or a name's spelling.
        is_last_resort = self._is_foreign(token) and not (spellings and name_chance >= _MAYBE_NAME)
        if name_chance < (_SURELY_TRANSLITERATED if spellings else _SURELY_NAME) or is_last_resort:
            return [*spellings, *self._borrowed(token.word, name_chance, is_last_resort)]
        return spellings

    def _guessed(
        self, reading: Sequence[Token], opens: bool, has_rule: Callable[[str], bool]
    ) -> Sequence[Token]:
        word, table = reading[0].whole or reading[0], self._table
        if word.term and self._terms:
            return [word._replace(term=self._terms.with_forms(word.term))]
        if word.term or word.verbatim or not is_spelt(word.word):
            return reading
        if self._is_foreign(word):
            word = word._replace(copy_values={features.FOREIGN_COPY: 1.0})
        if has_rule(word.word):
            return [word]
        is_linked = table.translations.count(word.word.lower())
        chance = 0.0 if is_linked else table.name_chance(word.word, opens)
        guesses = tuple(self._guesses(word, chance))
        if (guesses or len(reading) > 1) and not word.copy_values:
            word = word._replace(copy_values={features.KIND: _log(chance)})
        word = word._replace(is_new=table.is_new(word.word), guesses=guesses)
        return [part._replace(whole=word) for part in reading] if len(reading) > 1 else [word]

    def guessed(
        self, readings: Sequence[Sequence[Token]], has_rule: Callable[[str], bool]
    ) -> list[Sequence[Token]]:
        """Take the tokens that each word of a sentence is read as."""
        found: list[Sequence[Token]] = []
        for reading in readings:
            is_one_word = len(reading) == reading[0].reach
            opens = may_open(found[-1][-1].word if found else None)
            found.append(self._guessed(reading, opens, has_rule) if is_one_word else reading)
        return found
