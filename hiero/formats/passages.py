"""What a format hands to the translator and gets back: passages of text with inline markup."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from hiero.base.lines import Lines
from hiero.formats.inline import STAND_IN, Pieces, RichText, as_pieces, text_of
from hiero.text.languages import LanguagePair
from hiero.text.segments.draft import Draft
from hiero.text.segments.matches import NO_CONTEXT, Context


class Filling(NamedTuple):
    """How the user has asked for a document to be filled in."""

    languages: LanguagePair = (None, None)
    redo: bool = False  # whether entries that await review are translated again
    columns: str | None = None  # of a table, as in "B,C"
    existing: Lines | None = None  # a translation of a file with keys, which is to be completed


class Passage(NamedTuple):
    line: int  # or the number of its paragraph or row
    source: RichText
    accepts: Callable[[str], bool] | None = None  # a test that its translation must pass
    context: Context = NO_CONTEXT
    key: tuple[Hashable, str] | None = None  # of its entry, and its plural category or ""
    landmark: str = ""  # what its translation will be too, such as a heading of some level


class PassageTranslation(NamedTuple):
    passage: Passage
    pieces: Pieces
    draft: Draft  # its text has stand-ins for the markup
    is_reviewed: bool = False  # whether a person has approved it

    @property
    def is_unchanged(self) -> bool:
        return as_pieces(self.pieces) == as_pieces(self.passage.source)


class Document:
    """An open file. A format's class takes the file and a `Filling`, and lists the passages."""

    passages: Sequence[Passage]
    languages: LanguagePair = (None, None)  # those that it names
    kept = 0  # translations that were there already
    unreviewed = 0  # of the kept ones, those that are fuzzy or need review
    unit = "line"  # what a passage's `line` counts

    def filled(self, translations: Sequence[PassageTranslation]) -> bytes:
        """Write the file with a translation for each passage. It is called once."""
        raise NotImplementedError

    def entries(self, translations: Sequence[PassageTranslation]) -> Sequence[PassageTranslation]:
        """Pick the translations that stand for their entries in a summary."""
        return translations


def review_notes(drafts: Sequence[Draft]) -> list[str]:
    """Write the lines that a reviser reads beside the translation of one entry."""
    first = f"confidence {min(draft.confidence for draft in drafts):.2f}"
    if unknown := dict.fromkeys(word for draft in drafts for word in draft.unknown_words):
        first += f"; unknown words: {', '.join(unknown)}"
    return [first, *dict.fromkeys(note.text for draft in drafts for note in draft.notes)]


def has_words(text: RichText) -> bool:
    return any(map(str.isalpha, STAND_IN.sub("", text_of(text))))
