"""A text file as the text that stays, and slots between that take translations.

So every letter outside the passages is written back as it was read.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from hiero.base.lines import Lines
from hiero.formats.inline import Pieces
from hiero.formats.passages import Document, Passage, PassageTranslation


@dataclass
class Slot:
    """A passage's place in a file. It prints as what is to stand there."""

    passage: Passage
    write: Callable[[Pieces], str]  # gives a translation in the file's syntax
    typed: "str | Nested | None" = (
        None  # what stands there now, if `write` may spell that differently
    )
    translation: PassageTranslation | None = None

    def __str__(self) -> str:
        assert self.translation
        if self.typed is not None and self.translation.is_unchanged:
            return str(self.typed)
        return self.write(self.translation.pieces)


@dataclass(eq=False)
class Nested:
    """Text that may hold slots, and is itself a code's original. It prints with their texts."""

    parts: Sequence["Part"]

    @classmethod
    def of(cls, pieces: Pieces) -> "Nested":
        return cls([one if isinstance(one, str) else one.original for one in pieces])

    def __str__(self) -> str:
        return "".join(map(str, self.parts))


Part = str | Slot | Nested


def line_end_of(text: str) -> str:
    return "\r\n" if "\r\n" in text else "\r" if "\r" in text and "\n" not in text else "\n"


class Template(Document):
    def __init__(self, file: Lines, parts: Iterable[Part], inner: Sequence[Slot] = ()) -> None:
        """`inner` slots are within the codes of others, as a footnote is."""
        self._file, self._parts = file, list(parts)
        self._slots = [*(part for part in self._parts if isinstance(part, Slot)), *inner]
        self.passages = [slot.passage for slot in self._slots]

    def filled(self, translations: Sequence[PassageTranslation]) -> bytes:
        for slot, translation in zip(self._slots, translations, strict=True):
            slot.translation = translation
        return self._file.encoded(str(Nested(self._parts)))
