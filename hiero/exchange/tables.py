"""Tables as entries: which rows and which two columns hold the text."""

import re
from collections import Counter
from collections.abc import Sequence
from string import ascii_uppercase

from hiero.errors import HieroError, error_at, log, quote, warn_lines
from hiero.exchange.contents import SOURCE, TARGET, Contents, Reading
from hiero.exchange.headers import find_header
from hiero.exchange.rows import Row, Table, text_table
from hiero.exchange.spreadsheets import sheet_tables
from hiero.text import Lines

_ID = re.compile(r"[\d\W]+|[^\s\d]*+\d\S*+|\w+?(?:[._/:]\w+?)+?", re.ASCII)
_SEPARATORS = {"\t": "tab", "|||": "' ||| '", ",": "comma", ";": "semicolon", "|": "'|'"}
_SAMPLE = 1000  # rows that decide what a column holds


def _letter(column: int) -> str:
    return (_letter(column // 26 - 1) if column >= 26 else "") + ascii_uppercase[column % 26]


def _used_columns(rows: Sequence[Row]) -> list[int]:
    return sorted({at for row in rows for at, cell in enumerate(row.cells) if cell.strip()})


def _unclear(table: Table, cause: str) -> HieroError:
    rows = [row for row in table.rows if row.filled > 1] or table.rows
    used = _used_columns(rows)
    firsts = {at: next(row.cell(at) for row in rows if row.cell(at).strip()) for at in used[:12]}
    listed = ", ".join(f"{_letter(at)} {quote(cell.strip(), 24)}" for at, cell in firsts.items())
    example = ",".join(map(_letter, [*used, 1][:2]))
    return error_at(
        table.name,
        rows[0].line,
        f"{cause}. Its columns are {listed}; pick two with --columns, as in --columns {example}",
    )


def _named_columns(table: Table, names: str) -> tuple[int, list[int]] | None:
    """The place of the header that has these names, or -1 for numbers or letters; and which."""
    wanted = [name.strip().casefold() for name in names.split(",")]
    for place, row in enumerate(table.rows[:10]):
        cells = [cell.strip().casefold() for cell in row.cells]
        if set(wanted) <= set(cells) and any(len(name) > 1 for name in wanted):
            return place, list(map(cells.index, wanted))
    used = _used_columns(table.rows)
    known = {name: at for at in used for name in (str(at + 1), _letter(at).lower())}
    return (-1, [known[name] for name in wanted]) if set(wanted) <= set(known) else None


def _holds_ids(cells: Sequence[str]) -> bool:
    """The first cell may be a heading."""
    return bool(cells) and all(_ID.fullmatch(cell[:100]) for cell in cells[1:] or cells)


def _guessed_columns(table: Table, terms: bool) -> tuple[int, list[int]]:
    """Like `_named_columns`. The target is beside the source, even where that column is empty."""
    rows, used = table.rows[:_SAMPLE], _used_columns(table.rows)
    cells = {at: [cell for row in rows if (cell := row.cell(at).strip())] for at in used}
    ids = [at for at in used if _holds_ids(cells[at])] if len(used) > 2 else []
    ids = ids if len(used) - len(ids) >= 2 else []
    first = next((at for at in used if at not in ids and 2 * len(cells[at]) >= len(rows)), used[0])
    columns = [first, next(at for at in range(first + 1, used[-1] + 2) if at not in ids)]
    others = [at for at in used if at not in (*ids, *columns)]
    if any(2 * len(cells[at]) > len(rows) for at in others) and not (terms and len(rows) == 1):
        raise _unclear(table, "it is unclear which columns hold the source and the target")
    noted = [row.line for row in table.rows if any(row.cell(at).strip() for at in others)]
    warn_lines(table.name, noted, "cells beside the source and the target are taken for notes")
    heading = next((at for at, row in enumerate(rows) if row.filled > 1), 0)
    has_heading = any(
        rows[heading].cell(at) and not _ID.fullmatch(rows[heading].cell(at)) for at in ids
    )
    return heading if has_heading else -1, columns


def _columns(table: Table, reading: Reading) -> tuple[int, dict[str, int]]:
    """The place of the header, or -1; and the columns by their languages, the source's first."""
    header = find_header(table.rows, reading.languages)
    named = _named_columns(table, reading.columns) if reading.columns else None
    if reading.columns and not named and len(_used_columns(table.rows)) > 2:
        raise _unclear(table, f"it has no columns {quote(reading.columns)}")
    if header and not named:
        return header
    place, (source, target) = named or _guessed_columns(table, reading.terms)
    place, codes = (
        (header[0], {at: key for key, at in header[1].items()}) if header else (place, {})
    )
    keys = [codes.get(at, SOURCE) for at in (source, target)]
    keys = [
        role if key in (SOURCE, TARGET) else key
        for key, role in zip(keys, (SOURCE, TARGET), strict=True)
    ]
    return place, {keys[0]: source, keys[1]: target}


def _check_widths(table: Table, rows: Sequence[Row], header: Row | None) -> None:
    """A missing separator, or a comma too many, would make a wrong pair."""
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
    place, columns = _columns(table, reading)
    rows = table.rows[place + 1 :]
    _check_widths(table, rows, table.rows[place] if place >= 0 else None)
    contents = Contents(table.name, list(columns), keeps_empty=True)
    contents.source = contents.languages[0] if len(columns) == 2 else None
    for row in rows:
        contents.add(row.line, {key: row.cell(at) for key, at in columns.items()})
    return contents


def _with_text(table: Table, terms: bool) -> Table:
    """Without empty rows, and without a glossary's comments."""
    rows = [
        row
        for row in table.rows
        if row.filled and not (terms and row.cells[0].startswith("#") and row.filled != 2)
    ]
    return table._replace(rows=rows)


def read_text_table(file: Lines, reading: Reading) -> list[Contents]:
    return [_contents(_with_text(text_table(file, reading.terms), reading.terms), reading)]


def read_spreadsheet(file: Lines, reading: Reading) -> list[Contents]:
    """If some sheets have a header, the others are taken for instructions."""
    sheets = [_with_text(table, reading.terms) for table in sheet_tables(file)]
    wide = [sheet for sheet in sheets if any(row.filled > 1 for row in sheet.rows)]
    chosen = [sheet for sheet in wide if find_header(sheet.rows, reading.languages)] or wide
    for sheet in sheets:
        if sheet.rows and chosen and sheet not in chosen:
            log.warning("%s is left out: it has no header that names two columns", sheet.name)
    return [_contents(sheet, reading) for sheet in chosen] or [Contents(file.name)]
