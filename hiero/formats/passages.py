"""What a format hands to the translator and gets back: passages of text with inline markup."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from hiero.formats.inline import STAND_IN, Code, RichText
from hiero.text.languages import LanguagePair
from hiero.text.segments.draft import Draft
from hiero.text.segments.matches import NO_CONTEXT, Context

Pieces = list[str | Code]


class Passage(NamedTuple):
    line: int
    source: RichText
    accepts: Callable[[str], bool] | None = None  # a test that its translation must pass
    context: Context = NO_CONTEXT


class PassageTranslation(NamedTuple):
    line: int
    pieces: Pieces
    draft: Draft  # its text has stand-ins for the markup


def review_notes(drafts: Sequence[Draft]) -> list[str]:
    """Write the lines that a reviser reads beside the translation of one entry."""
    first = f"confidence {min(draft.confidence for draft in drafts):.2f}"
    if unknown := dict.fromkeys(word for draft in drafts for word in draft.unknown_words):
        first += f"; unknown words: {', '.join(unknown)}"
    return [first, *dict.fromkeys(note.text for draft in drafts for note in draft.notes)]


def has_words(text: str) -> bool:
    return any(map(str.isalpha, STAND_IN.sub("", text)))


class Drafter(Protocol):
    """What a format gives its passages to, and gets their translations from."""

    def translate(self, passages: Sequence[Passage]) -> list[PassageTranslation]: ...


class FilledDocument(NamedTuple):
    """A document with its new translations."""

    data: bytes
    drafts: list[tuple[int, Draft]]  # each with its line in the original
    kept: int = 0  # translations that were there already
    languages: LanguagePair = (None, None)  # those that the original names
    unreviewed: int = 0  # of the kept ones, those that are fuzzy or need review
