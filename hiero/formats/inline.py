"""Inline markup of any format, and the stand-ins that a model sees in its place.

A pair of codes becomes `<g1>` and `</g1>`, and a single one the placeholder `{x1}`. So a model
that has learnt from one format places the markup of every other.
"""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any, Literal, NamedTuple

STAND_IN = re.compile(r'(</?g\d+>|\{x\d+\}|<br id="\d+"/>)')


class Code(NamedTuple):
    """One piece of inline markup, such as a tag or a placeholder.

    No word moves across a "break". An opener or a closer whose partner is missing counts as one.
    """

    role: Literal["open", "close", "single", "break"]
    key: Hashable  # the same for the two of a pair
    original: Any = None  # what a document's writer needs to write it back


RichText = str | Sequence[str | Code]


def text_of(rich: RichText) -> str:
    """A text without its inline codes."""
    return rich if isinstance(rich, str) else "".join(p for p in rich if isinstance(p, str))


def partners(pieces: Sequence[str | Code]) -> dict[int, int]:
    """Map the place of each code that closes a well-nested pair to that of its opener."""
    found: dict[int, int] = {}
    waiting: list[tuple[Hashable, int]] = []
    open_keys: Counter[Hashable] = Counter()
    for place, code in enumerate(pieces):
        if isinstance(code, str):
            continue
        if code.role == "open":
            waiting.append((code.key, place))
            open_keys[code.key] += 1
        elif code.role == "close" and open_keys[code.key]:
            while place not in found:
                key, opener = waiting.pop()
                open_keys[key] -= 1
                if key == code.key:
                    found[place] = opener
    return found


class StandIns:
    """Numbers the codes of a source. Its translation's codes then get the same numbers."""

    def __init__(self, source: RichText) -> None:
        self._typed = set(STAND_IN.findall(text_of(source)))  # text may look like a stand-in
        self._numbers: dict[Hashable, int] = {}
        self._last = 0
        self.codes: dict[str, Code] = {}  # of the source, by their stand-ins, in its order
        self.text = self._written(source, self.codes)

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

    def restore(self, text: str) -> list[str | Code] | None:
        """Put the source's codes back into a text. None unless each is there once, and in order."""
        parts = STAND_IN.split(text)
        found = [part for part in parts[1::2] if part in self.codes]
        breaks = [[one for one in side if one.startswith("<br")] for side in (found, self.codes)]
        if sorted(found) != sorted(self.codes) or breaks[0] != breaks[1]:
            return None
        around: list[str] = []
        for stand_in in found:
            if stand_in.startswith("<g"):
                around.append(stand_in[1:])
            elif stand_in.startswith("</g") and (not around or around.pop() != stand_in[2:]):
                return None
        return [self.codes.get(part, part) for part in parts if part]
