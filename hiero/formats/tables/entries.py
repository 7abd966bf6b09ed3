"""Tables as entries: which rows and which two columns hold the text."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import count
from string import ascii_uppercase
from typing import NamedTuple

from hiero.base.errors import HieroError, error_at, log, quote, warn_lines
from hiero.base.lines import Lines
from hiero.formats.contents import SOURCE, TARGET, Contents, Reading
from hiero.formats.language_choice import named
from hiero.formats.tables.headers import Header, find_header
from hiero.formats.tables.rows import Row, Table, text_table
from hiero.formats.tables.spreadsheets import sheet_tables

_ID = re.compile(r"[\d\W]+|[^\s\d]*+\d\S*+|\w+?(?:[._/:]\w+?)+?", re.ASCII)
_SEPARATORS = {"\t": "tab", "|||": "' ||| '", ",": "comma", ";": "semicolon", "|": "'|'"}
_OMEGAT = "# Glossary in tab-separated format"
_SAMPLE = 1000  # rows that decide what a column holds


def _letter(column: int) -> str:
    return (_letter(column // 26 - 1) if column >= 26 else "") + ascii_uppercase[column % 26]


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
    listed = ", ".join(f"{_letter(at)} {quote(cell.strip(), 24)}" for at, cell in firsts.items())
    example = ",".join(map(_letter, [*sorted(used, key=lambda at: _holds_ids(rows, at)), 1][:2]))
    return error_at(
        table.name,
        rows[0].line,
        f"{cause}. Its columns are {listed}; pick two with --columns, as in --columns {example}",
    )


class _Layout(NamedTuple):
    first_row: int  # the place of the first one with text
    columns: dict[str, int]  # as in a `Header`


def _asked_layout(table: Table, names: str, header: Header | None) -> _Layout | None:
    """The layout with the columns of these headings, letters or numbers; None if there are none."""
    wanted = [name.strip().casefold() for name in names.split(",")]
    first_row = header.place + 1 if header else 0
    used = _used_columns(table.rows)
    known = {name: at for at in used for name in (str(at + 1), _letter(at).lower())}
    for place, row in enumerate(table.rows[:10]):
        headings = {cell.strip().casefold(): at for at, cell in enumerate(row.cells)}
        if set(wanted) <= set(headings) and any(len(name) > 1 for name in wanted):
            first_row, known = place + 1, headings
    if not set(wanted) <= set(known):
        return None
    languages = {at: key for key, at in header.columns.items() if named(key)} if header else {}
    source, target = (known[name] for name in wanted)
    columns = {languages.get(source, SOURCE): source, languages.get(target, TARGET): target}
    return _Layout(first_row, columns)


def _guessed_layout(table: Table, terms: bool) -> _Layout:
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
    return _Layout(place + 1 if is_header else 0, {SOURCE: source, TARGET: target})


def _layout(table: Table, reading: Reading) -> _Layout:
    header = find_header(table.rows, reading.languages)
    if reading.columns:
        if layout := _asked_layout(table, reading.columns, header):
            return layout
        if len(_used_columns(table.rows)) > 2:
            raise _unclear(table, f"it has no columns {quote(reading.columns)}")
        log.warning("%s has no columns %s, so its only two are read", table.name, reading.columns)
    if header:
        return _Layout(header.place + 1, header.columns)
    return _guessed_layout(table, reading.terms)


def _check_widths(table: Table, rows: Sequence[Row], header: Row | None) -> None:
    """Refuse a row with a separator missing, or a comma too many: it would make a wrong pair."""
    if table.separator is None or not rows:
        return
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    most = 2 if table.separator == "|||" else max(len(header.cells) if header else usual, 2)
    separator = _SEPARATORS[table.separator]
    for row in rows:
        if len(row.cells) < 2 or (table.separator == "|||" and len(row.cells) > most):
            cause = (
                f"expected one {separator} between source and target; mend it, or give two files"
            )
            raise error_at(table.name, row.line, cause)
        if table.separator != "\t" and any(map(str.strip, row.cells[most:])):
            cause = f"this row has {len(row.cells)} cells, not {most}"
            raise error_at(table.name, row.line, f"{cause}; put text with a {separator} in quotes")


def _contents(table: Table, reading: Reading) -> Contents:
    if not table.rows:
        return Contents(table.name)
    if all(len(row.cells) < 2 for row in table.rows):
        _check_widths(table, table.rows, None)
    first_row, columns = _layout(table, reading)
    above, rows = table.rows[:first_row], table.rows[first_row:]
    _check_widths(table, rows, above[-1] if above else None)
    contents = Contents(table.name, list(columns), keeps_empty=True)
    contents.source = contents.languages[0] if len(columns) == 2 else None
    contents.skipped["rows above the header"] = [row.line for row in above[:-1] if row.filled > 1]
    headings = above[-1].cells if above else ()
    fuzzy = [at for at, heading in enumerate(headings) if heading.strip().lower() == "fuzzy"]
    for row in rows:
        if any(row.cell(at).lower() in ("true", "yes", "1") for at in fuzzy):
            contents.skipped["fuzzy entries"].append(row.line)
        else:
            contents.add(row.line, {key: row.cell(at) for key, at in columns.items()})
    return contents


def _is_comment(row: Row) -> bool:
    is_heading = row.cell(0) == "#" and row.filled > 1  # of a column of numbers
    return row.cell(0).startswith("#") and row.filled != 2 and not is_heading


def _with_text(table: Table, terms: bool) -> Table:
    """The table without empty rows, and without a glossary's comments."""
    rows = [row for row in table.rows if row.filled and not (terms and _is_comment(row))]
    return table._replace(rows=rows)


def read_text_table(file: Lines, reading: Reading) -> list[Contents]:
    if file.sample().startswith(_OMEGAT):  # its third column is for comments
        reading = reading._replace(columns="A,B")
    return [_contents(_with_text(text_table(file, reading.terms), reading.terms), reading)]


def read_spreadsheet(file: Lines, reading: Reading) -> list[Contents]:
    """Read an xlsx file's sheets. If some have a header, the others are taken for instructions."""
    sheets = [_with_text(table, reading.terms) for table in sheet_tables(file)]
    wide = [sheet for sheet in sheets if any(row.filled > 1 for row in sheet.rows)]
    chosen = [sheet for sheet in wide if find_header(sheet.rows, reading.languages)] or wide
    for sheet in sheets:
        if sheet.rows and chosen and sheet not in chosen:
            log.warning("%s is left out: it has no header that names two columns", sheet.name)
    return [_contents(sheet, reading) for sheet in chosen] or [Contents(file.name)]
