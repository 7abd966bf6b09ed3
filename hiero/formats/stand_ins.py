"""The stand-ins that a model sees in place of a text's codes.

A pair of codes becomes `<g1>` and `</g1>`, and a single one the placeholder `{x1}`. So a model
that has learnt from one format places the markup of every other.
"""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import NamedTuple

import regex

from hiero.formats.inline import STAND_IN, Code, Pieces, RichText, as_pieces, partners, text_of
from hiero.formats.spreading import Cut, cut_like, spread

_LAST_WORD = regex.compile(r"(?r)(?:[\w'\u2019-]+|\S)\Z")


class _Anchored(NamedTuple):
    """The key of a pair that goes around a word, so that an anchor finds its translation."""

    number: int


def _start_of_last_word(pieces: Pieces) -> int | None:
    """Find the piece that the last word begins with, cutting a string in two if need be."""
    last = pieces[-1] if pieces else ""
    if isinstance(last, Code):
        end = len(pieces) - 1
        return end if last.role == "single" else partners(pieces).get(end)
    if not (word := _LAST_WORD.search(last)):
        return None
    pieces[-1:] = last[: word.start()], word[0]
    return len(pieces) - 1


def _visible(source: Pieces) -> tuple[Pieces, list[tuple[Cut, Code]]]:
    """Turn anchors into pairs and take marks out. Also returns the marks, with their places."""
    pieces: Pieces = []
    marks, text, done = [], text_of(source), 0
    for number, piece in enumerate(source):
        if isinstance(piece, str):
            pieces[-1:] = as_pieces([*pieces[-1:], piece])
            done += len(piece)
        elif piece.role == "anchor" and (start := _start_of_last_word(pieces)) is not None:
            pieces.insert(start, Code("open", _Anchored(number)))
            pieces.append(Code("close", _Anchored(number), piece))
        elif piece.role in ("anchor", "mark"):
            marks.append((cut_like(text, done), piece))
        else:
            pieces.append(piece)
    return pieces, marks


class StandIns:
    """Numbers the codes of a source. Its translation's codes then get the same numbers."""

    def __init__(self, source: RichText) -> None:
        self._typed = set(STAND_IN.findall(text_of(source)))  # text may look like a stand-in
        self._numbers: dict[Hashable, int] = {}
        self._last = 0
        self.codes: dict[str, Code] = {}  # of the source, by their stand-ins, in its order
        self._source = as_pieces(source)
        visible, self._marks = _visible(self._source)
        self.text = self._written(visible, self.codes)

    def _number(self, key: Hashable) -> int:
        while key not in self._numbers:
            number = self._last = self._last + 1
            forms = f"<g{number}>", f"</g{number}>", f"{{x{number}}}", f'<br id="{number}"/>'
            if self._typed.isdisjoint(forms):
                self._numbers[key] = number
        return self._numbers[key]

    def _written(self, rich: RichText, codes: dict[str, Code]) -> str:
        if isinstance(rich, str):
            return rich
        openers = partners(rich)
        paired, seen = set(openers.values()), Counter[Hashable]()
        numbers, parts = dict[int, int](), []
        for place, piece in enumerate(rich):
            if isinstance(piece, str):
                parts.append(piece)
                continue
            if place in openers:
                stand_in = f"</g{numbers[openers[place]]}>"
            else:
                key = piece.role, piece.key
                seen[key] += 1
                number = numbers[place] = self._number((key, seen[key]))
                stand_in = f"{{x{number}}}" if piece.role == "single" else f'<br id="{number}"/>'
                stand_in = f"<g{number}>" if place in paired else stand_in
            codes[stand_in] = piece
            parts.append(stand_in)
        return "".join(parts)

    def of_translation(self, target: RichText) -> str:
        return self._written(target, {})

    def with_hidden(self, pieces: Iterable[str | Code]) -> Pieces:
        """Add the source's anchors and marks to a translation that has its other codes."""
        shown = as_pieces(
            one.original if isinstance(one, Code) and isinstance(one.key, _Anchored) else one
            for one in pieces
        )
        found, *rest = spread(shown, [cut for cut, _ in self._marks], keeps_pairs=True)
        for (_, mark), part in zip(self._marks, rest, strict=True):
            found += [mark, *part]
        return found

    def restore(self, text: str) -> Pieces | None:
        """Put the source's codes back into a text. None unless each is there once, and in order."""
        if text == self.text:
            return self._source
        parts = STAND_IN.split(text)
        found = [part for part in parts[1::2] if part in self.codes]
        breaks = [[one for one in side if one.startswith("<br")] for side in (found, self.codes)]
        if sorted(found) != sorted(self.codes) or breaks[0] != breaks[1]:
            return None
        if any(code.is_fixed for code in self.codes.values()) and found != list(self.codes):
            return None
        around: list[str] = []
        for stand_in in found:
            if stand_in.startswith("<g"):
                around.append(stand_in[1:])
            elif stand_in.startswith("</g") and (not around or around.pop() != stand_in[2:]):
                return None
        return self.with_hidden(self.codes.get(part, part) for part in parts)
