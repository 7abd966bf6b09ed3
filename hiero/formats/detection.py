"""Telling a file's format: by its content, and where that says nothing, by its name."""

import re
from pathlib import Path
from typing import Literal

from hiero.base.errors import HieroError
from hiero.base.foreign_formats import MO, XLSX, ZIP, foreign_format, refuse_foreign_format
from hiero.base.lines import Lines

Format = Literal["TMX", "XLIFF", "TBX", "PO", "MO", "xlsx", "CSV", "TSV", "HTML", "text"]

_ENDINGS: dict[str, Format] = {
    ".tmx": "TMX",
    ".xlf": "XLIFF",
    ".xliff": "XLIFF",
    ".sdlxliff": "XLIFF",
    ".mxliff": "XLIFF",
    ".mqxliff": "XLIFF",
    ".tbx": "TBX",
    ".po": "PO",
    ".pot": "PO",
    ".mo": "MO",
    ".gmo": "MO",
    ".xlsx": "xlsx",
    ".xlsm": "xlsx",
    ".csv": "CSV",
    ".tsv": "TSV",
    ".tab": "TSV",
    ".html": "HTML",
    ".htm": "HTML",
    ".xhtml": "HTML",
}
_STRUCTURED = (".json", ".arb", ".yml", ".yaml", ".strings", ".properties", ".resx", ".xml")
_ROOTS: dict[str, Format] = {
    "tmx": "TMX",
    "xliff": "XLIFF",
    "martif": "TBX",
    "tbx": "TBX",
    "html": "HTML",
}
_ROOT = re.compile(
    r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+(?:<!DOCTYPE\s+|<)(?:[\w.-]+:)?([\w.-]+)", re.S | re.I
)
_PO_START = re.compile(r'(?:[ \t]*+(?:#[^\r\n]*+)?[\r\n])*+(?:msgid|msgctxt)[ \t]*"')


def ending_of(path: object) -> str:
    """A file name's ending in lower case, not counting that of a compression."""
    return Path(re.sub(r"\.(gz|bz2|xz)$", "", str(path).lower())).suffix


def format_by_name(path: object) -> Format:
    return _ENDINGS.get(ending_of(path), "text")


def format_by_content(file: Lines) -> Format | None:
    if foreign := foreign_format(file.start()):
        if foreign[0] == MO:
            return "MO"
        if foreign[0] == XLSX or (foreign[0] == ZIP and format_by_name(file.name) == "xlsx"):
            return "xlsx"
        refuse_foreign_format(file.name, file.start())
    text = file.sample()
    if _PO_START.match(text):
        return "PO"
    root = _ROOT.match(text)
    return _ROOTS.get(root[1].lower()) if root else None


def format_of(file: Lines) -> Format:
    """A file's format, by its content or else by its name.

    Other structured text is refused, since no one means it to be read as lines.
    """
    if found := format_by_content(file):
        return found
    named, text = format_by_name(file.name), file.sample()
    if named != "HTML" and text.startswith("<?xml") and (root := _ROOT.match(text)):
        raise HieroError(
            f"{file.name} is XML with the root <{root[1][:40]}>, which is not supported; "
            "convert it to XLIFF, TMX or PO"
        )
    if (ending := ending_of(file.name)) in _STRUCTURED:
        raise HieroError(
            f"{file.name} is a {ending} file, which is not supported, and whose keys would be "
            "taken for text; convert it to XLIFF or PO"
        )
    return named
