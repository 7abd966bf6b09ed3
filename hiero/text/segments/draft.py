"""A translation with what a reviser should check in it."""

from dataclasses import dataclass
from typing import Literal

NoteKind = Literal["exact", "near", "lost", "added", "copied", "term", "guess"]
MATCH_KINDS = ("exact", "near")  # the others tell of trouble


@dataclass(frozen=True)
class Note:
    """Where a translation comes from, or what may be wrong with it. It prints as its `text`."""

    kind: NoteKind
    text: str
    words: tuple[str, ...] = ()  # that it is about

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Draft:
    """A translation for a reviser, with what should be checked in it.

    `confidence`, from 0 to 1, is the share of its words that a translator would use too. It is
    lower where `notes` tell of trouble.
    """

    text: str
    confidence: float
    unknown_words: tuple[str, ...] = ()  # as they were typed; they are copied or guessed
    doubtful: tuple[tuple[int, int], ...] = ()  # start and end in `text` of each doubtful word
    notes: tuple[Note, ...] = ()
