"""Splitting raw text into tokens: ICU's word boundaries, and a few habits of the corpus."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import regex
from icu4py.breakers import WordBreaker
from icu4py.locale import Locale

from hiero.base.normal_forms import in_normal_form
from hiero.text.raw.verbatim import BREAK, Span, is_positional
from hiero.text.segments.scripts import is_unspaced
from hiero.text.segments.segment import NUMBER, SPACE, TAG, Token, is_mark

_ROOT = Locale("")  # words are split alike whatever the language is said to be
_HYPHENS = ("-", "\u2010", "\u2011")
# Soft hyphens and direction marks say nothing about a word. Joiners do, so they stay.
_INVISIBLE = regex.compile(r"[\s\x1c-\x1f\p{Cf}--[\u200c\u200d]]", regex.VERSION1)
_SURROGATE = regex.compile("[\ud800-\udfff]")  # ICU cannot be given one
_CONTINUES_GRAPHEME = regex.compile(r"[\p{GCB=Extend}\p{GCB=SpacingMark}\p{GCB=ZWJ}]")


@dataclass(frozen=True)
class Splitting:
    """What one side of a corpus shows about where its words end."""

    clitics: frozenset[str] = frozenset()  # such as l' and 's
    abbreviations: frozenset[str] = frozenset()  # without their full stops
    access_marker: str = ""  # as in _Open or &File
    escaped: bool = False  # by Moses' tokeniser, as in Tom&apos;s
    # For Chinese, Thai and the like: spaces alone end their words, or a space is a token.
    presegmented: bool = False
    space_tokens: bool = False
    prose: frozenset[str] = frozenset()  # see `verbatim.DOUBTFUL`


@lru_cache(maxsize=1 << 16)
def normalized(text: str) -> str:
    """A word as the model spells it. It is empty for white space."""
    word = in_normal_form("NFC", _INVISIBLE.sub("", text))
    return word if len(word) == 1 else word.replace("\u2019", "'")


@lru_cache(maxsize=1 << 12)
def _continues_grapheme(letter: str) -> bool:
    return bool(_CONTINUES_GRAPHEME.match(letter))


def _unicode_words(text: str) -> Iterator[Token]:
    start = 0
    # ICU's own offsets count UTF-16 units, so the lengths of its parts are added up instead.
    for part in WordBreaker(text if text.isascii() else _SURROGATE.sub("\ufffd", text), _ROOT):
        if part != " " and (word := normalized(part)):
            yield Token(word, start + len(part) - len(part.lstrip()), start + len(part.rstrip()))
        start += len(part)


def _joined(tokens: Sequence[Token]) -> Token:
    return Token("".join(token.word for token in tokens), tokens[0].start, tokens[-1].end)


class WordSplitter:
    def __init__(self, splitting: Splitting, keep_numbers: bool) -> None:
        self._splitting, self._keep_numbers = splitting, keep_numbers

    def _belongs_to(self, group: list[Token], token: Token, following: Token | None) -> bool:
        """Whether `token` goes on with the word that ICU's parts in `group` have begun."""
        last = group[-1]
        if last.end != token.start:
            return False
        if _continues_grapheme(token.word[0]) or (last.word in _HYPHENS and len(group) > 1):
            return True
        if is_mark(last.word):
            return False
        if is_unspaced(last.word):
            return self._splitting.presegmented and is_unspaced(token.word)
        return (
            token.word in _HYPHENS
            and following is not None
            and following.start == token.end
            and not (is_mark(following.word) or is_unspaced(following.word))
        )

    def _words(self, text: str) -> Iterator[Token]:
        parts = list(_unicode_words(text))
        group: list[Token] = []
        for token, following in zip(parts, [*parts[1:], None], strict=False):
            if group and not self._belongs_to(group, token, following):
                yield from self._without_clitics(text, group)
                group = []
            group.append(token)
        if group:
            yield from self._without_clitics(text, group)

    def _without_clitics(self, text: str, group: list[Token]) -> Sequence[Token]:
        token = group[0] if len(group) == 1 else _joined(group)
        if "'" not in token.word or not self._splitting.clitics:
            return (token,)
        typed = text[token.start : token.end].replace("\u2019", "'")
        for cut, clitic in (
            (typed.find("'") + 1, typed[: typed.find("'") + 1]),
            (typed.rfind("'"), typed[typed.rfind("'") :]),
        ):
            if normalized(clitic).lower() in self._splitting.clitics and 0 < cut < len(typed):
                return (
                    Token(normalized(typed[:cut]), token.start, token.start + cut),
                    Token(normalized(typed[cut:]), token.start + cut, token.end),
                )
        return (token,)

    def _verbatim(self, line: str, span: Span) -> Token:
        typed = line[span.start : span.end]
        if span.kind == NUMBER and not self._keep_numbers:
            return Token(typed.replace(" ", "\u00a0"), span.start, span.end)
        # A tag without a partner in this line may have one in the next, so its order matters.
        positional = span.kind == TAG or is_positional(typed)
        return Token(span.kind, span.start, span.end, typed, positional)

    def split(self, line: str, spans: Sequence[Span], hidden: Sequence[Span]) -> list[Token]:
        """The tokens of a line whose verbatim text is in `spans`, less the text in `hidden`."""
        if not spans and not hidden:
            return self._with_spaces(line, list(self._words(line)))
        letters = list(line)
        for start, end, _ in (*spans, *hidden):
            letters[start:end] = " " * (end - start)
        tokens = [self._verbatim(line, span) for span in spans if span.kind != BREAK]
        tokens += self._words("".join(letters))
        return self._with_spaces(line, sorted(tokens, key=lambda token: token.start))

    def _with_spaces(self, line: str, tokens: list[Token]) -> list[Token]:
        if not self._splitting.space_tokens:
            return tokens
        result = tokens[:1]
        for left, right in zip(tokens, tokens[1:], strict=False):
            is_space = line[left.end : right.start] in (" ", "  ")
            if is_space and is_unspaced(left.word) and is_unspaced(right.word):
                result.append(Token(SPACE, left.end, right.start))
            result.append(right)
        return result
