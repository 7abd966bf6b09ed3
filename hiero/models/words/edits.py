"""How the forms of a word differ: around a stem, one has other first or last letters.

An edit is *regular* if it also relates other words of the language. So no list of endings is
needed, and prefixes count as endings do.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from hiero.base.sharing import cached

_SHORTEST_STEM = 3  # letters
_LAST_LETTER = "\U0010ffff"
_MOST_PAIRS = 200  # of one edit


class Edit(NamedTuple):
    old_start: str = ""
    new_start: str = ""
    old_end: str = ""
    new_end: str = ""

    @property
    def size(self) -> int:
        return max(len(self.old_start + self.old_end), len(self.new_start + self.new_end))

    def reversed(self) -> "Edit":
        return Edit(self.new_start, self.old_start, self.new_end, self.old_end)

    def applied(self, text: str) -> str | None:
        """Return the edited text, or None if it lacks the old letters or a stem between them."""
        start, end = len(self.old_start), len(text) - len(self.old_end)
        if not any(self):
            return text
        if end - start < _SHORTEST_STEM or (text[:start], text[end:]) != self[::2]:
            return None
        return self.new_start + text[start:end] + self.new_end


@lru_cache(1 << 12)
def edit_between(old: str, new: str) -> Edit | None:
    """Find the edit that keeps the longest stem. It must be half of the shorter text at least."""
    if old == new:
        return Edit()
    start = size = 0
    for place in range(len(old)):
        while place + size < len(old) and old[place : place + size + 1] in new:
            start, size = place, size + 1
    if size < max(_SHORTEST_STEM, min(len(old), len(new)) / 2):
        return None
    before, _, after = new.partition(old[start : start + size])
    return Edit(old[:start], before, old[start + size :], after)


def _backwards(word: str) -> str:
    return word[::-1]


def _beginning_with(ordered: Sequence[str], start: str, key: Callable[[str], str] = str) -> range:
    return range(*(bisect_left(ordered, one, key=key) for one in (start, start + _LAST_LETTER)))


class EditFinder:
    """Finds the pairs among some words that an edit relates."""

    def __init__(self, words: Sequence[str]) -> None:
        self._words, self._forwards = set(words), sorted(words)
        self._by_ending = sorted(words, key=_backwards)
        self.pairs = cached(self._pairs, 1 << 11)

    def _having(self, start: str, end: str) -> tuple[range, bool]:
        """Narrow the words down by their start or by their end. Tells if it was by the end."""
        firsts = _beginning_with(self._forwards, start)
        lasts = _beginning_with(self._by_ending, _backwards(end), _backwards)
        return (firsts, False) if len(firsts) <= len(lasts) else (lasts, True)

    def _pairs(self, edit: Edit) -> list[tuple[str, str]]:
        """List each word before the edit and after it."""
        places, by_end = self._having(edit.old_start, edit.old_end)
        if len(self._having(edit.new_start, edit.new_end)[0]) < len(places):
            return [(old, new) for new, old in self.pairs(edit.reversed())]
        (old_start, new_start, old_end, new_end), words = edit, self._words
        start, end, least = len(old_start), len(old_end), _SHORTEST_STEM * any(edit)
        found = [  # `Edit.applied` would take much longer
            (old, new)
            for old in (self._by_ending if by_end else self._forwards)[places.start : places.stop]
            if old.startswith(old_start) and old.endswith(old_end)
            if (new := new_start + old[start : len(old) - end] + new_end) in words
            if len(old) - start - end >= least
        ]
        return found[:: 1 + len(found) // _MOST_PAIRS]
