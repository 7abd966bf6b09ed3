"""Telling a file's format: by its content, and where that says nothing, by its name."""

import re
from pathlib import Path

from hiero.base.errors import HieroError
from hiero.base.foreign_formats import ZIP, foreign_format, refuse_foreign_format
from hiero.base.lines import Lines
from hiero.formats.registry import FORMATS, HTML, JSON, MARKDOWN, MO, REFUSED, TEXT, Format

_ROOT = re.compile(
    r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+(?:<!DOCTYPE\s+|<)(?:[\w.-]+:)?([\w.-]+)", re.S | re.I
)


def ending_of(path: object) -> str:
    """A file name's ending in lower case, not counting that of a compression."""
    return Path(re.sub(r"\.(gz|bz2|xz)$", "", str(path).lower())).suffix


def format_by_name(path: object) -> Format:
    return next((one for one in FORMATS if ending_of(path) in one.endings.split()), TEXT)


def files_in(folder: Path) -> list[Path]:
    """List a folder's files at any depth, but not hidden ones."""
    return [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        # Office programs keep files of such names beside an open one.
        and not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
    ]


def format_by_content(file: Lines) -> Format | None:
    if foreign := foreign_format(file.start()):
        named = format_by_name(file.name)
        if foreign[0] == ZIP and named.binary and named is not MO:
            return named
        if found := next((one for one in FORMATS if one.binary == foreign[0]), None):
            return found
        refuse_foreign_format(file.name, file.start())
    root = _ROOT.match(text := file.sample())
    for one in FORMATS:
        if (one.start and re.match(one.start, text)) or (root and root[1].lower() in one.roots):
            return one
    return None


def format_of(file: Lines) -> Format:
    """A file's format, by its content or else by its name.

    Other structured text is refused, since no one means it to be read as lines.
    """
    if found := format_by_content(file):
        return found
    named, text, ending = format_by_name(file.name), file.sample(), ending_of(file.name)
    if named is not HTML and text.startswith("<?xml") and (root := _ROOT.match(text)):
        raise HieroError(
            f"{file.name} is XML with the root <{root[1][:40]}>, which is not supported; "
            "convert it to XLIFF, TMX or PO"
        )
    if ending in REFUSED:
        if not file.start():
            raise HieroError(f"{file.name} is empty; save or export it again")
        raise HieroError(
            f"{file.name} is a {ending} file, which is not supported, and whose markup would be "
            f"taken for text; {REFUSED[ending]}"
        )
    return named


def format_of_side(file: Lines) -> Format:
    """The format of a file that is given as one side of a corpus, and so is most often lines.

    Those may begin with a tag, and their names may end in a language's code, as in `train.arb`.
    """
    found, named = format_by_content(file), format_by_name(file.name)
    if found and found is not HTML:
        return found
    if ending_of(file.name) in REFUSED:
        return format_of(file)
    is_json = named is JSON and file.sample().lstrip().startswith(("{", "["))
    return named if named in (HTML, MARKDOWN) or is_json else TEXT
