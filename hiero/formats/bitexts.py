"""Any files that hold both sides, as pairs of lines."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from hiero.base.errors import HieroError, log, warn_lines
from hiero.base.lines import Lines, PathLike
from hiero.formats.contents import Contents, Entry, Reading
from hiero.formats.detection import Format, ending_of, format_by_name, format_of
from hiero.formats.inline import StandIns, text_of
from hiero.formats.language_choice import (
    OtherLanguagesError,
    choose_languages,
    is_other_variant,
    merge_variants,
    settle_languages,
)
from hiero.formats.po.reading import read_mo, read_po
from hiero.formats.tables.entries import read_spreadsheet, read_text_table
from hiero.formats.tbx import read_tbx
from hiero.formats.tmx import read_tmx
from hiero.formats.wrapping import line_pairs
from hiero.formats.xliff.reading import read_xliff
from hiero.text.languages import LanguagePair
from hiero.text.segments.matches import NO_CONTEXT, Context

_READERS: dict[Format, Callable[[Lines, Reading], list[Contents]]] = {
    "TMX": read_tmx,
    "XLIFF": read_xliff,
    "TBX": read_tbx,
    "PO": read_po,
    "MO": read_mo,
    "xlsx": read_spreadsheet,
    "CSV": read_text_table,
    "TSV": read_text_table,
    "text": read_text_table,
}
_KINDS = "TMX, XLIFF, PO, MO, TBX, CSV, TSV or xlsx"
_BREAK = re.compile(r'<br id="\d+"/>')


class Unit(NamedTuple):
    """The entry of a file that a pair of lines comes from."""

    context: Context = NO_CONTEXT
    date: int = 0  # see `Entry`
    whole: tuple[str, str] | None = None  # its texts, on its first pair, if they have line breaks


class Bitext(NamedTuple):
    """The pairs of one file, or of two plain ones."""

    name: str
    source: list[str]
    target: list[str]
    lines: Sequence[int]  # where each pair is in the file
    units: Sequence[Unit] = ()  # per pair; none for plain lines


def _is_wanted(path: Path) -> bool:
    is_compiled = format_by_name(path) == "MO" and path.with_suffix(".po").exists()
    return format_by_name(path) not in ("text", "HTML") and not is_compiled


def _files_in(folder: Path) -> list[str]:
    found = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        # Office programs keep files of such names beside an open one.
        and not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        and ending_of(path) != ".pot"
    ]
    if not (wanted := [str(path) for path in found if _is_wanted(path)]):
        raise HieroError(
            f"{folder} holds no {_KINDS} file; give plain text files with --source and --target"
        )
    if others := [path.name for path in found if format_by_name(path) in ("text", "HTML")]:
        shown = ", ".join(others[:3]) + ", ..." * (len(others) > 3)
        log.warning("%s: files of other formats are left out: %d (%s)", folder, len(others), shown)
    return wanted


def corpus_files(paths: Sequence[PathLike]) -> list[str]:
    """The paths, with each folder replaced by the corpus files in it, at any depth."""
    groups = (_files_in(Path(path)) if os.path.isdir(path) else [os.fspath(path)] for path in paths)
    return [path for group in groups for path in group]


def _read(path: PathLike, reading: Reading) -> list[Contents]:
    file = Lines(path)
    if (kind := format_of(file)) not in _READERS:
        raise HieroError(f"{file.name} is {kind}, which holds one language; give a {_KINDS} file")
    return _READERS[kind](file, reading)


def _texts(entry: Entry, keys: tuple[str, str]) -> tuple[str, str]:
    source, target = entry.texts.get(keys[0], ""), entry.texts.get(keys[1], "")
    if isinstance(source, str) and isinstance(target, str):
        return source, target
    if not (text_of(source).strip() and text_of(target).strip()):
        return "", ""
    stand_ins = StandIns(source)
    return _BREAK.sub("", stand_ins.text), _BREAK.sub("", stand_ins.of_translation(target))


def _pairs(contents: Contents, entry: Entry, source: str, target: str) -> list[tuple[str, str]]:
    if source.strip() and target.strip():
        if contents.lists_synonyms:
            return [(f, e) for f in source.split("\n") for e in target.split("\n")]
        return line_pairs(source, target)
    if not contents.keeps_empty:
        contents.skipped["entries without a translation"].append(entry.line)
    elif source.strip() or target.strip():
        return [(" ".join(source.split()), " ".join(target.split()))]
    return []


def _bitext(contents: Contents, keys: tuple[str, str]) -> Bitext:
    bitext = Bitext(contents.name, [], [], lines := list[int](), units := list[Unit]())
    for entry in contents.entries:
        texts = _texts(entry, keys)
        whole = texts if "\n" in "".join(texts) and not contents.lists_synonyms else None
        for source, target in _pairs(contents, entry, *texts):
            lines.append(entry.line)
            bitext.source.append(source)
            bitext.target.append(target)
            units.append(Unit(entry.context, entry.date, whole))
            whole = None
    for what, skipped in contents.skipped.items():
        warn_lines(contents.name, skipped, f"{what} are skipped")
    return bitext


def read_bitexts(paths: Sequence[PathLike], reading: Reading) -> tuple[list[Bitext], LanguagePair]:
    """Read files and folders as pairs of lines, and settle their two languages.

    Files in other languages are left out with a warning, unless there are no others.
    """
    names = [name.strip().casefold() for name in (reading.columns or "A,B").split(",")]
    if len(names) != 2 or names[0] == names[1]:
        raise HieroError("--columns takes the source's and the target's, as in --columns B,C")
    files = [contents for path in corpus_files(paths) for contents in _read(path, reading)]
    for contents in files:
        merge_variants(contents, reading.languages)
    languages = settle_languages(files, reading.languages)
    chosen, faults = [], []
    for contents in files:
        try:
            keys = choose_languages(contents, languages) if contents.languages else ("", "")
            chosen.append((contents, keys))
        except OtherLanguagesError as fault:
            faults.append(str(fault))
    if exact := [one for one in chosen if not is_other_variant(one[1], languages)]:
        others = (one for one in chosen if is_other_variant(one[1], languages))
        faults += [f"{contents.name} is for {' and '.join(keys)}" for contents, keys in others]
        chosen = exact
    if faults and not chosen:
        pair = " to ".join(code or "any language" for code in languages)
        raise HieroError(f"{faults[0]}; give a file from {pair}")
    for fault_text in faults:
        log.warning("%s; it is left out", fault_text)
    return [_bitext(*one) for one in chosen], languages
