"""How words change with a message's plural form, as its translators have shown."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import regex

from hiero.models.memory.entry import MemoryEntry
from hiero.text.raw.verbatim import find_verbatim
from hiero.text.segments.segment import PLACEHOLDER

Paradigm = Sequence[str]  # a word in each plural form, in lower case

_WORD = regex.compile(r"[\p{L}\p{M}'\u2019]+")
_COUNTED = regex.compile(
    rf"(?: ({_WORD.pattern})){{1,4}}"
)  # the words that may agree with a number


def _messages(entries: Iterable[MemoryEntry]) -> Iterator[list[list[str]]]:
    """Find the entries that are one message's forms, and yield the words of each form."""
    for _, group in groupby(entries, lambda one: (one.file, one.line, one.context_name)):
        forms: list[dict[str, None]] = []
        for entry in group:
            if entry.form is None or entry.form not in (len(forms) - 1, len(forms)):
                yield [_WORD.findall(" ".join(texts).lower()) for texts in forms]
                forms = []
            forms += [{}] * (entry.form == len(forms))
            if forms:
                forms[-1][entry.target] = None
        yield [_WORD.findall(" ".join(texts).lower()) for texts in forms]


def paradigms_of(entries: Iterable[MemoryEntry]) -> list[list[str]]:
    """Find the words that differ between a message's forms, the most frequent first."""
    found = Counter(
        words
        for forms in _messages(entries)
        if len(set(map(len, forms))) == 1
        for words in zip(*forms, strict=True)
        if len(set(words)) > 1
    )
    return [list(words) for words, _ in found.most_common()]


def _in_form(word: str, form: int, paradigms: Sequence[Paradigm]) -> str | None:
    """Put a word into a plural form, or return None if no paradigm has it."""
    lower = word.lower()
    forms = Counter(one[form] for one in paradigms if lower in one and form < len(one))
    if not forms:
        return None
    new = max(forms, key=lambda other: (forms[other], other == lower))
    if new == lower:
        return word
    return new.upper() if word.isupper() else new.capitalize() if word.istitle() else new


def inflected(text: str, form: int, paradigms: Sequence[Paradigm]) -> str:
    """Give the first run of known words after each placeholder the endings of a plural form."""
    for span in reversed(find_verbatim(text)):
        if span.kind != PLACEHOLDER or not (counted := _COUNTED.match(text, span.end)):
            continue
        words, has_begun = counted.captures(1), False
        for place, word in enumerate(words):
            new = _in_form(word, form, paradigms)
            if has_begun and new is None:
                break
            words[place], has_begun = new or word, new is not None
        text = " ".join([text[: span.end], *words]) + text[counted.end() :]
    return text
