"""Writing a translated paragraph so that it parses to the same markup, and to no more."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import regex

from hiero.formats.inline import Code, Pieces, as_pieces, text_of
from hiero.formats.markdown.events import PAIRS, events_of

_SPECIAL = regex.compile(r"[\\`*_\[\]<&~$]|^[-+#>=]|(?<=^\d{1,9})[.)]|!$")
_DELIMITED = ("Emphasis", "Strong", "Strikethrough")
_KEPT_SPACE = "\0"  # within a code, where no line may break; no text has this letter
_SIGN = "\u00a7"  # a mark that means nothing to the parser


def _loosened(pieces: Pieces) -> Iterator[str | Code]:
    """Make emphasis count wherever it stands: with stars, and with spaces outside."""
    for before, piece, after in zip(["", *pieces], pieces, [*pieces[1:], ""], strict=False):
        if isinstance(piece, str) or piece.key not in _DELIMITED:
            yield piece
            continue
        stars = piece._replace(original=piece.original.replace("_", "*"))
        if piece.role == "open":
            yield from (" " * text_of([before])[-1:].isalnum(), stars)
        else:
            yield from (stars, " " * text_of([after])[:1].isalnum())


class Layout(NamedTuple):
    """How the source of a passage was written."""

    block: str  # the tag of what holds it
    spellings: Mapping[str, str]  # see `Inlines`
    line_start: str
    width: int

    def _escaped(self, text: str, escapes_all: bool) -> str:
        if escapes_all:
            text = _SPECIAL.sub(r"\\\g<0>", text)
        else:
            text = "".join(self.spellings.get(letter, letter) for letter in text)
        return re.sub(r"(?<!\\)\|", r"\\|", text) if self.block == "TableCell" else text

    def _parses_back(self, pieces: Pieces, escapes_all: bool) -> bool:
        """Parse a likeness of the text that needs nothing from the rest of its file."""
        start = "x " * (self.block in ("Heading", "TableCell"))
        likeness, wanted, pairs = start, start, Counter(Paragraph=1)
        for piece in pieces:
            if isinstance(piece, str):
                likeness, wanted = likeness + self._escaped(piece, escapes_all), wanted + piece
            elif piece.key in PAIRS:
                is_address = piece.original.startswith("]")
                likeness += "](x)" if is_address else piece.original
                pairs[str(piece.key)] += piece.role == "open"
            else:
                likeness, wanted = (
                    likeness + "\\\n" * (piece.key == "HardBreak") + _SIGN,
                    wanted + _SIGN,
                )
        events = list(events_of(likeness))
        found = "".join(event.value for event in events if event.kind == "Text")
        starts = Counter(event.tag for event in events if event.kind == "Start")
        return starts == pairs and found.split() == wanted.split()

    def _wrapped(self, text: str) -> str:
        """Break lines only before letters, which can begin no list, heading or fence."""
        lines: list[str] = []
        for words in re.split(r"(?<=[^\s\\]) (?=[^\W\d_]|\[[^\W\d_])", text):
            if lines and len(lines[-1].rpartition("\n")[2]) + len(words) < self.width:
                lines[-1] += " " + words
            else:
                lines.append(words)
        return self.line_start.join(lines)

    def write(self, translation: Pieces) -> str:
        pieces = as_pieces(translation)
        loose = as_pieces(_loosened(pieces))
        ways = (pieces, False), (pieces, True), (loose, False)
        pieces, escapes_all = next((way for way in ways if self._parses_back(*way)), (loose, True))
        text = ""
        for piece in pieces:
            if isinstance(piece, str):
                text += self._escaped(piece, escapes_all)
            else:
                would_merge = text.endswith("`") and piece.original.startswith("`")
                text += " " * would_merge + piece.original.replace(" ", _KEPT_SPACE)
        return (self._wrapped(text) if self.line_start else text).replace(_KEPT_SPACE, " ")
