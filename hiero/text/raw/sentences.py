"""Where sentences end, and which full stops belong to abbreviations instead."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache

import regex
from icu4py.breakers import SentenceBreaker

from hiero.text.raw.casing import Casing
from hiero.text.segments.scripts import script_of
from hiero.text.segments.segment import SYMBOLS, Token, is_mark

_TERMINAL = regex.compile(r"[\p{Sentence_Terminal}\u2026\u17d4\u0f0d]")
_CONTINUATION = regex.compile(r"\p{Sentence_Break=SContinue}(?<!\p{Pd})|;")
LIST_MARKER = re.compile(
    r"(?:\d{1,3}(?:\.\d{1,3}){0,5}\.|\(?(?:\d{1,3}|[a-z])\)|[-*\u2013\u2014\u2022\u25e6\u00b7])\s"
)
_ORDINAL = re.compile(r"\d{1,2}(?:\.\d{1,2})?")
_LONGEST_TITLE = 4  # letters, as in Prof.


@lru_cache(maxsize=1 << 16)
def is_terminal(word: str) -> bool:
    return bool(_TERMINAL.fullmatch(word))


@lru_cache(maxsize=1 << 12)
def _is_listed_abbreviation(word: str, language: str) -> bool:
    """Whether Unicode's locale data has the word among that language's abbreviations.

    ICU also finds one at the end of a longer word, as in "weiter.", so that is ruled out.
    """

    def goes_on(text: str) -> bool:
        return len(list(SentenceBreaker(f"{text}. Next", f"{language}@ss=standard"))) == 1

    return goes_on(word) and (len(word) <= _LONGEST_TITLE or not goes_on(word[1:]))


def _closes(tokens: Sequence[Token], index: int) -> bool:
    """Whether a token after a sentence's last mark is a bracket or a quote that it still has."""
    word = tokens[index].word
    category = unicodedata.category(word[0])
    touches_before = tokens[index - 1].end == tokens[index].start
    after = tokens[index + 1] if index + 1 < len(tokens) else None
    touches_word = bool(after and after.start == tokens[index].end and not is_mark(after.word))
    if category in ("Pe", "Pf"):
        return touches_before or not touches_word
    return (category == "Pi" or word in "\"'") and touches_before and not touches_word


def _after_list_marker(line: str, tokens: Sequence[Token], start: int) -> int:
    """Where a sentence begins, if a bullet or a number such as `1.` stands at `start`."""
    marker = LIST_MARKER.match(line, tokens[start].start)
    if marker is None:
        return start
    for index in range(start, len(tokens)):
        if tokens[index].start >= marker.end():
            return index
        if tokens[index].term:
            break
    return start


class SentenceSplitter:
    def __init__(
        self, abbreviations: Collection[str], casing: Casing, language: str | None
    ) -> None:
        self._abbreviations, self._casing = abbreviations, casing
        self._language = language or "en"

    def _is_abbreviation(self, word: str) -> bool:
        if word in self._abbreviations or ("." in word and not word[0].isdigit()):
            return True
        if len(word) == 1:
            return word.lower() != word.upper()  # an initial
        if not word.isalpha() or self._casing.knows(word):
            return False
        return (len(word) == 2 and word.istitle()) or _is_listed_abbreviation(word, self._language)

    def _stop_ends_sentence(self, before: Token, following: str) -> bool:
        """Whether a single full stop ends a sentence, not just an abbreviation or an ordinal."""
        word = before.word
        if before.term or is_mark(word):
            return not following.islower()
        if _ORDINAL.fullmatch(before.spelling):
            return self._casing.usually_opens(following)
        if self._is_abbreviation(word):
            is_title = len(word) > 1 and word.istitle()
            return not is_title and self._casing.usually_opens(following)
        if word in SYMBOLS:
            return not following.islower()
        if self._casing.knows(word):
            return True
        if word.istitle() and len(word) <= _LONGEST_TITLE:
            return self._casing.usually_opens(following)
        return not following.islower()

    def _ends_sentence(self, line: str, tokens: Sequence[Token], mark: int, end: int) -> bool:
        """Whether `tokens[mark:end]`, a final mark and any quotes or brackets, end a sentence."""
        last, first = tokens[end - 1], tokens[end]
        words = (token.word for token in tokens[end : end + 4] if not is_mark(token.word))
        following = next(words, "")
        following = "" if following in SYMBOLS else following
        if _CONTINUATION.match(first.word):
            return False
        if not any(map(str.isspace, line[last.end : first.start])):
            # Only Japanese goes on after a quoted sentence, and then with a particle.
            goes_on = not is_terminal(last.word) and script_of(following) == "HIRAGANA"
            return tokens[mark].word not in ".!?\u2026" and not goes_on
        if tokens[mark].word == "." and end == mark + 1:
            return self._stop_ends_sentence(tokens[mark - 1], following)
        is_plain = end == mark + 1 and tokens[mark].word != "\u2026"
        return is_plain or not following.islower()

    def split(self, line: str, tokens: Sequence[Token]) -> Iterator[list[Token]]:
        """The sentences among tokens that no break divides. An abbreviation takes its full stop."""
        sentence: list[Token] = []
        has_word, index = False, 0
        while index < len(tokens):
            if not sentence:
                index = _after_list_marker(line, tokens, index)
            token, end = tokens[index], index + 1
            if not (has_word and is_terminal(token.word)) or token.term:
                sentence.append(token)
                has_word = has_word or not is_mark(token.word)
                index = end
                continue
            while end < len(tokens) and (is_terminal(tokens[end].word) or _closes(tokens, end)):
                end += 1
            if end == len(tokens) or self._ends_sentence(line, tokens, index, end):
                yield [*sentence, *tokens[index:end]]
                sentence, has_word = [], False
            elif self._takes_stop(sentence[-1], token):
                sentence[-1] = Token(sentence[-1].word + ".", sentence[-1].start, token.end)
                sentence += tokens[index + 1 : end]
            else:
                sentence += tokens[index:end]
            index = end
        if sentence:
            yield sentence

    def _takes_stop(self, token: Token, mark: Token) -> bool:
        if mark.word != "." or token.end != mark.start or token.term or token.verbatim:
            return False
        return not is_mark(token.word) and self._is_abbreviation(token.word)
