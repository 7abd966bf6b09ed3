"""Naming a file that is not text, so that the error can say what to do with it."""

import re

from hiero.base.errors import HieroError

XLSX, ZIP, MO = "an xlsx spreadsheet", "a zip archive", "a compiled gettext catalogue (MO)"
DOCX, ODT = "a Word document (docx)", "an OpenDocument text (odt)"
_AS_TEXT = "save its text as docx, HTML or plain text, or convert it to XLIFF"
_AS_DOCUMENT = "give it to `hiero translate` with --output, or to `hiero pair`"
_AS_TABLE = "save it as xlsx or CSV"
_AS_CORPUS = "give it as a --corpus"
# The first that matches counts. Office files are zip archives that name their parts early on.
_SIGNS = [
    (rb"%PDF-\d", "a PDF document", _AS_TEXT),
    (rb"\{\\rtf\d", "an RTF document", _AS_TEXT),
    (rb"PK\x03\x04.{26,60}?opendocument\.spreadsheet", "an ods spreadsheet", _AS_TABLE),
    (rb"PK\x03\x04.{26,60}?opendocument\.text", ODT, _AS_DOCUMENT),
    (rb"PK\x03\x04.{26,60}?opendocument", "an OpenDocument presentation or drawing", _AS_TEXT),
    (rb"PK\x03\x04.{26,60}?epub", "an EPUB book", _AS_TEXT),
    (rb"PK\x03\x04.*?word/(document|_rels)", DOCX, _AS_DOCUMENT),
    (rb"PK\x03\x04.*?ppt/(presentation|slides)", "a PowerPoint file (pptx)", _AS_TEXT),
    (rb"PK\x03\x04.*?xl/work(book|sheets)", XLSX, _AS_CORPUS),
    (rb"PK\x03\x04", ZIP, "unpack it first"),
    (
        rb"\xd0\xcf\x11\xe0",
        "an old or encrypted Office file (doc or xls)",
        "save it as docx or xlsx, without a password",
    ),
    (rb"SQLite format 3\0", "an SQLite database, such as an sdltm memory", "export it as TMX"),
    (rb"\xde\x12\x04\x95|\x95\x04\x12\xde", MO, _AS_CORPUS),
]


class BinaryFileError(HieroError):
    """The file is not text at all."""


def foreign_format(start: bytes) -> tuple[str, str] | None:
    """What a file that starts so is, and what to do with it."""
    return next(((what, mend) for sign, what, mend in _SIGNS if re.match(sign, start, re.S)), None)


def refuse_foreign_format(name: str, start: bytes) -> None:
    if found := foreign_format(start):
        raise BinaryFileError(f"{name} is {found[0]}, which is not supported here; {found[1]}")
