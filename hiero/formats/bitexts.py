"""Any files that hold both sides, as pairs of lines."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hiero.base.errors import HieroError, log, warn_lines
from hiero.base.lines import Lines, PathLike
from hiero.formats.contents import Contents, Entry, Reading
from hiero.formats.detection import ending_of, files_in, format_by_name, format_of
from hiero.formats.inline import RichText, text_of
from hiero.formats.language_choice import (
    OtherLanguagesError,
    choose_languages,
    is_other_variant,
    merge_variants,
    named,
    settle_languages,
    warn_of_languages,
)
from hiero.formats.registry import MO, TEXT, TSV, listed
from hiero.formats.stand_ins import StandIns
from hiero.formats.wrapping import line_pairs
from hiero.text.languages import LanguagePair
from hiero.text.segments.matches import NO_CONTEXT, Context

_KINDS = listed(lambda one: one.reader)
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
    is_compiled = format_by_name(path) is MO and path.with_suffix(".po").exists()
    return bool(format_by_name(path).reader) and not is_compiled


def _files_in(folder: Path) -> list[str]:
    found = [path for path in files_in(folder) if ending_of(path) != ".pot"]
    if not (wanted := [str(path) for path in found if _is_wanted(path)]):
        raise HieroError(
            f"{folder} holds no {_KINDS} file; give other files with --source and --target"
        )
    if others := [path.name for path in found if not format_by_name(path).reader]:
        shown = ", ".join(others[:3]) + ", ..." * (len(others) > 3)
        log.warning("%s: files of other formats are left out: %d (%s)", folder, len(others), shown)
    return wanted


def corpus_files(paths: Sequence[PathLike]) -> list[str]:
    """The paths, with each folder replaced by the corpus files in it, at any depth."""
    groups = (_files_in(Path(path)) if os.path.isdir(path) else [os.fspath(path)] for path in paths)
    return [path for group in groups for path in group]


def _read(path: PathLike, reading: Reading) -> list[Contents]:
    file = Lines(path)
    kind = format_of(file)
    if kind is not TEXT and not kind.reader:
        raise HieroError(
            f"{file.name} is {kind.name}, which holds one language; give it and its translation "
            f"as --source and --target, or give a {_KINDS} file"
        )
    return (TSV if kind is TEXT else kind).read(file, reading)


def _texts(source: RichText, target: RichText) -> tuple[str, str]:
    """Write a pair as a model sees it."""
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


def bitext_of(contents: Contents, keys: tuple[str, str]) -> Bitext:
    bitext = Bitext(contents.name, [], [], lines := list[int](), units := list[Unit]())
    for entry in contents.entries:
        texts = _texts(*(entry.texts.get(key, "") for key in keys))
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
    for contents, keys in chosen:
        warn_of_languages(contents.name, (named(keys[0]), named(keys[1])), languages)
    return [bitext_of(*one) for one in chosen], languages
