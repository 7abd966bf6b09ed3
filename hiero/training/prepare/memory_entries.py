"""The corpus as it was typed, kept for the stage that makes the translation memory."""

import json
import os
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from hiero.base.files import write_lines
from hiero.base.lines import Lines
from hiero.formats.inline import STAND_IN
from hiero.models.memory.entry import MemoryEntry
from hiero.training import collection

ENTRIES = "entries"


def distinct_names(paths: Sequence[str]) -> list[str]:
    """Name files without folders, since a model is passed on, unless only those tell them apart."""
    names = list(map(os.path.basename, paths))
    if len(set(names)) == len(set(paths)):
        return names
    full = [Path(os.path.abspath(path)) for path in paths]
    top = os.path.commonpath([path.parent for path in full])
    return [path.relative_to(top).as_posix() for path in full]


def _without_own_codes(source: str, target: str) -> str:
    """Take out the stand-ins for markup that only a translation has: nothing could restore it."""
    return STAND_IN.sub(lambda code: code[0] * (code[0] in source), target)


def _entries(corpus: collection.Collection, trained: Collection[int]) -> Iterator[list[object]]:
    names, text = distinct_names(corpus.names), corpus.text
    rows = zip(text.source, text.target, corpus.places, corpus.units, strict=True)
    latest = None  # the place of the latest entry with line breaks
    for pair, (*lines, (file, line), (context, date, whole)) in enumerate(rows):
        latest = (file, line, context) if whole else latest
        for texts, is_part in ((whole, False), (lines, latest == (file, line, context))):
            source, target = texts or ("", "")
            if source.strip() and (target := _without_own_codes(source, target)).strip():
                yield [
                    source,
                    target,
                    names[file],
                    line,
                    *context[:2],
                    date,
                    is_part,
                    pair in trained,
                ]


def write_entries(path: Path, corpus: collection.Collection, trained: Collection[int]) -> None:
    """Write every pair, also those that are not `trained` on."""
    write_lines(path, map(json.dumps, _entries(corpus, trained)))


def read_entries(path: Path) -> Iterator[tuple[MemoryEntry, bool]]:
    for *fields, is_trained in map(json.loads, Lines(path)):
        yield MemoryEntry(*fields), is_trained
