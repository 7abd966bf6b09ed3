"""Access keys of menus and buttons, as in `_Open` and `E&xit`."""

from collections.abc import Callable, Sequence

import regex

from hiero.text.raw.verbatim import find_verbatim
from hiero.text.segments.segment import AccessKey, OutputWord

MARKERS = "_&~"
_MARKED_WORD = regex.compile(r"(?<![\w&~])([\p{L}\p{M}]*+)([_&~])(\p{L}[\p{L}\p{M}]*+)(?![\w;&~=])")


def marked_word(line: str, marker: str) -> regex.Match[str] | None:
    """The one word that holds this marker, unless it is part of a link or the like."""
    matches = [match for match in _MARKED_WORD.finditer(line) if match[2] == marker]
    if len(matches) != 1:
        return None
    start, end = matches[0].span()
    for span in find_verbatim(line):
        if span.start < end and start < span.end and span[:2] != (start, end):
            return None
    return matches[0]


def find_access_key(line: str, usual: str, is_known: Callable[[str], bool]) -> AccessKey | None:
    """Find a line's access key, if it has one. `usual` is the corpus's marker, if it has one.

    A marker inside a word counts only if the rest looks like a word, not like snake_case or R&D.
    One that the corpus does not use needs more: `_private` and `~user` are no labels.
    """
    for marker in dict.fromkeys(usual + MARKERS):
        if marker not in line or not (match := marked_word(line, marker)):
            continue
        word = match[1] + match[3]
        if marker in (usual, "&"):
            is_key = not match[1] or word.istitle() or (is_known(word) and not word.isupper())
        else:
            is_key = word.istitle() and is_known(word)
        if is_key or (marker == usual and is_known(word)):
            return AccessKey(marker, match.start(2))
    return None


def mark_access_key(
    key: AccessKey, letter: str, words: Sequence[OutputWord], texts: Sequence[str]
) -> tuple[int, int] | None:
    """Choose the output word, and the place in it, that gets the access key's marker.

    That is in the translation of the word that had it, at `letter` if it can be.
    """
    places = [
        place
        for place, word in enumerate(words)
        if word.spelling == word.word and any(map(str.isalpha, texts[place]))
    ]
    linked = [
        place
        for place in places
        if any(token.start <= key.place < token.end for token in words[place].linked)
    ]
    letters = [
        (place, offset)
        for place in linked or places
        for offset, found in enumerate(texts[place])
        if found.isalpha()
    ]
    same = (spot for spot in letters if texts[spot[0]][spot[1]].lower() == letter.lower())
    return next(same, letters[0] if letters else None)
