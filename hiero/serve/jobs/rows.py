"""A job and its rows, and how an edit changes a row."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

Action = Literal["type", "save", "teach", "revert", "reset"]


class JobInfo(NamedTuple):
    """These fields' names, and those of `Row`, are part of the stored format."""

    name: str  # of its file
    is_pasted: bool
    model: str  # the folder of the one that it was made with
    languages: list[str | None]
    redo: bool  # whether entries that await review have rows too
    created: str  # in UTC
    warnings: list[str]
    ending: str  # of a plain text: what follows its last row


@dataclass(frozen=True)
class Row:
    number: int  # from 0
    passage: int  # among the document's
    start: int  # of its source in that passage's text
    source: str  # with stand-ins for markup
    place: str  # for people, as "line 12"
    before: str = "\n"  # what precedes it in the whole translation as text
    tags: dict[str, str] = field(default_factory=dict)  # what each stand-in stands for
    draft: dict[str, Any] | None = None  # the model's `Draft`, once it has made one
    edition: str = ""  # of the model that made that
    saved: str | None = None  # the text that the user has approved
    typed: str | None = None  # what the user has typed since
    fault: str = ""  # why that cannot stand in the document
    lessons: list[int] = field(default_factory=list)  # that were taught from `saved`
    version: int = 0  # counts the edits
    writer: str = ""  # the page that made the last one
    sequence: int = 0  # and its number for that

    @property
    def is_untouched(self) -> bool:
        return self.saved is None and self.typed is None

    @property
    def text(self) -> str | None:
        """The translation that goes into the document, if there is one yet."""
        if self.typed is not None and not self.fault:
            return self.typed.strip()
        return self.saved or (self.draft["text"] if self.draft else None)

    @property
    def is_reviewed(self) -> bool:
        return self.saved is not None and self.saved == self.text


class Edit(NamedTuple):
    action: Action
    text: str
    base: int  # the row's version that the user saw
    writer: str
    sequence: int


def is_repeated(row: Row, edit: Edit) -> bool:
    """Whether an edit has arrived before, or has been overtaken by a later one of its page."""
    return edit.writer == row.writer and edit.sequence <= row.sequence


def is_in_conflict(row: Row, edit: Edit) -> bool:
    """Whether an edit would overwrite text that its user has not seen."""
    is_news = edit.base != row.version and edit.writer != row.writer
    own = row.saved if row.typed is None else row.typed
    return is_news and own is not None and (own != edit.text or edit.action in ("revert", "reset"))


def edited(row: Row, edit: Edit, fault: str) -> Row:
    """Apply an edit. Text with a `fault` is kept, but only as typed."""
    row = replace(
        row,
        version=row.version + 1,
        writer=edit.writer,
        sequence=edit.sequence,
        typed=None,
        fault="",
    )
    if edit.action == "revert":
        return row
    if edit.action == "reset":
        return replace(row, saved=None, lessons=[])
    if edit.action == "type" or fault:
        return replace(row, typed=None if edit.text == row.saved else edit.text, fault=fault)
    text = edit.text.strip()
    return replace(row, saved=text, lessons=row.lessons if text == row.saved else [])
