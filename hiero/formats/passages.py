"""What a format hands to the translator and gets back: passages of text with inline markup."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from hiero.formats.inline import STAND_IN, Code, RichText
from hiero.text.languages import LanguagePair
from hiero.text.segments.draft import Draft

Pieces = list[str | Code]


class Passage(NamedTuple):
    line: int
    source: RichText
    accepts: Callable[[str], bool] | None = None  # a test that its translation must pass


class PassageTranslation(NamedTuple):
    line: int
    pieces: Pieces
    draft: Draft  # its text has stand-ins for the markup


def review_note(drafts: Sequence[Draft]) -> str:
    """What a reviser reads beside the translation of one entry."""
    note = f"confidence {min(draft.confidence for draft in drafts):.2f}"
    unknown = dict.fromkeys(word for draft in drafts for word in draft.unknown_words)
    return f"{note}; unknown words: {', '.join(unknown)}" if unknown else note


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
