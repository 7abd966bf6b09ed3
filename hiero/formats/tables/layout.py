"""Which rows and which two columns of a table hold the text."""

import re
from collections.abc import Sequence
from itertools import count
from string import ascii_uppercase
from typing import NamedTuple

from hiero.base.errors import HieroError, error_at, log, quote, warn_lines
from hiero.formats.contents import SOURCE, TARGET, Contents, Reading
from hiero.formats.language_choice import OtherLanguagesError, choose_languages, named
from hiero.formats.tables.headers import Header, find_header, find_lone_source, names_a_text
from hiero.formats.tables.rows import Row, Table

_ID = re.compile(r"[\d\W]+|[^\s\d]*+\d\S*+|\w+?(?:[._/:]\w+?)+?", re.ASCII)
_SAMPLE = 1000  # rows that decide what a column holds
_SPARE = 26  # empty columns that can be named


def column_letter(column: int) -> str:
    return (column_letter(column // 26 - 1) if column >= 26 else "") + ascii_uppercase[column % 26]


def _used_columns(rows: Sequence[Row]) -> list[int]:
    return sorted({at for row in rows for at, cell in enumerate(row.cells) if cell.strip()})


def _holds_ids(rows: Sequence[Row], column: int) -> bool:
    """Whether a column holds only ids. Titles do not count, and its first cell may be a heading."""
    cells = [
        cell for row in rows[:_SAMPLE] if row.filled > 1 and (cell := row.cell(column).strip())
    ]
    return bool(cells) and all(_ID.fullmatch(cell[:100]) for cell in cells[1:] or cells)


def _unclear(table: Table, cause: str) -> HieroError:
    rows = [row for row in table.rows if row.filled > 1] or table.rows
    used = _used_columns(rows)
    firsts = {at: next(row.cell(at) for row in rows if row.cell(at).strip()) for at in used[:12]}
    listed = ", ".join(
        f"{column_letter(at)} {quote(cell.strip(), 24)}" for at, cell in firsts.items()
    )
    example = ",".join(
        map(column_letter, [*sorted(used, key=lambda at: _holds_ids(rows, at)), 1][:2])
    )
    return error_at(
        table.name,
        rows[0].line,
        f"{cause}. Its columns are {listed}; pick two with --columns, as in --columns {example}",
    )


class Layout(NamedTuple):
    first_row: int  # the place of the first one with text
    columns: dict[str, int]  # as in a `Header`


def _asked_layout(table: Table, names: str, header: Header | None, spare: int = 0) -> Layout | None:
    """The layout with the columns of these headings, letters or numbers; None if there are none.

    So many `spare` columns after the last used one may be named too, and empty ones before it.
    """
    wanted = [name.strip().casefold() for name in names.split(",")]
    first_row = header.place + 1 if header else 0
    used = _used_columns(table.rows)
    used = list(range(used[-1] + 1 + spare)) if spare else used
    known = {name: at for at in used for name in (str(at + 1), column_letter(at).lower())}
    for place, row in enumerate(table.rows[:10]):
        headings = {cell.strip().casefold(): at for at, cell in enumerate(row.cells)}
        if set(wanted) <= set(headings) and any(len(name) > 1 for name in wanted):
            first_row, known = place + 1, headings
    if not set(wanted) <= set(known):
        return None
    languages = {at: key for key, at in header.columns.items() if named(key)} if header else {}
    source, target = (known[name] for name in wanted)
    columns = {languages.get(source, SOURCE): source, languages.get(target, TARGET): target}
    return Layout(first_row, columns)


def _guessed_layout(table: Table, terms: bool) -> Layout:
    """Guess the layout of a table with no known header.

    The target is beside the source, even where that column is empty.
    """
    rows, used = table.rows[:_SAMPLE], _used_columns(table.rows)
    cells = {at: [cell for row in rows if (cell := row.cell(at).strip())] for at in used}
    ids = [at for at in used if _holds_ids(rows, at)]
    ids = ids if len(used) - len(ids) >= 2 else []
    most = max(len(cells[at]) for at in used if at not in ids)
    full = [at for at in used if at not in ids and 2 * len(cells[at]) > most] or used
    source, target = full[0], next(at for at in count(full[0] + 1) if at not in ids)
    if set(full) - {source, target} and not (terms and len(rows) == 1):
        raise _unclear(table, "it is unclear which columns hold the source and the target")
    notes = [at for at in used if at not in (*ids, source, target)]
    noted = [row.line for row in table.rows if any(row.cell(at).strip() for at in notes)]
    warn_lines(table.name, noted, "cells beside the source and the target are taken for notes")
    # A word above a column of numbers shows a header in words that we do not know.
    place, first = next((one for one in enumerate(rows) if one[1].filled > 1), (0, rows[0]))
    is_header = any(
        cells[at][-1].isdigit() and not _ID.fullmatch(first.cell(at) or "0") for at in ids
    )
    return Layout(place + 1 if is_header else 0, {SOURCE: source, TARGET: target})


def layout_of(table: Table, reading: Reading) -> Layout:
    header = find_header(table.rows, reading.languages)
    if reading.columns:
        if layout := _asked_layout(table, reading.columns, header):
            return layout
        if len(_used_columns(table.rows)) > 2:
            raise _unclear(table, f"it has no columns {quote(reading.columns)}")
        log.warning("%s has no columns %s, so its only two are read", table.name, reading.columns)
    if header:
        return Layout(header.place + 1, header.columns)
    return _guessed_layout(table, reading.terms)


class Columns(NamedTuple):
    """Where a table is filled in."""

    first_row: int  # as in a `Layout`
    source: int
    target: int
    is_new: bool = False  # whether the target's column needs a heading, in the row before the first


def _unheaded_columns(table: Table, reading: Reading) -> Columns:
    """Without a header, there must be one column of text, or two of which the second has gaps."""
    rows, used = table.rows[:_SAMPLE], _used_columns(table.rows)
    texts = [at for at in used if not _holds_ids(rows, at)] or used
    if names_a_text(rows[0].cell(texts[0]), reading.languages):
        raise _unclear(table, "its header names no column of the source language")
    if len(texts) == 1:
        return Columns(0, texts[0], next(at for at in count(texts[0]) if at not in used))
    if len(texts) > 2:
        raise _unclear(table, "it is unclear which column is the source, and which is to be filled")
    return Columns(0, texts[0], texts[1])


def columns_to_fill(table: Table, reading: Reading) -> Columns:
    header, free = find_header(table.rows, reading.languages), _used_columns(table.rows)[-1] + 1
    lone = find_lone_source(table.rows, reading.languages)
    if reading.columns:
        if not (layout := _asked_layout(table, reading.columns, header or lone, _SPARE)):
            raise _unclear(table, f"it has no columns {quote(reading.columns)}")
        source, target = layout.columns.values()
        return Columns(layout.first_row, source, target)
    if header:
        codes = list(header.columns)
        try:
            contents = Contents(table.name, codes, codes[0] if len(codes) == 2 else None)
            source, target = (
                header.columns[key] for key in choose_languages(contents, reading.languages)
            )
            return Columns(header.place + 1, source, target)
        except OtherLanguagesError:
            if not lone:
                raise
    return (
        Columns(lone.place + 1, lone.columns[SOURCE], free, True)
        if lone
        else _unheaded_columns(table, reading)
    )
