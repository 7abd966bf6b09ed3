"""Tables as entries of a corpus or a glossary."""

import re
from collections import Counter
from collections.abc import Sequence

from hiero.base.errors import HieroError, error_at, log
from hiero.base.foreign_formats import XLSX
from hiero.base.lines import Lines
from hiero.formats.archives import Archive
from hiero.formats.contents import Contents, Reading
from hiero.formats.detection import format_by_name
from hiero.formats.registry import CSV
from hiero.formats.tables.headers import find_header
from hiero.formats.tables.layout import layout_of
from hiero.formats.tables.rows import Row, Table, text_table
from hiero.formats.tables.spreadsheets import sheet_tables

_SEPARATORS = {"\t": "tab", "|||": "' ||| '", ",": "comma", ";": "semicolon", "|": "'|'"}
_OMEGAT = "# Glossary in tab-separated format"
_FAILED = re.compile(r"#(N/A|GETTING_DATA|[A-Z/0]{3,12}[!?])")  # what a formula gives then


def _check_widths(table: Table, rows: Sequence[Row], header: Row | None, terms: bool) -> None:
    """Refuse a row with a separator missing, or a comma too many: it would make a wrong pair."""
    if table.separator is None or not rows:
        return
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    most = 2 if table.separator == "|||" else max(len(header.cells) if header else usual, 2)
    separator = _SEPARATORS[table.separator]
    for row in rows:
        is_short = len(row.cells) < 2 and not terms  # such a term is skipped, with a warning
        if is_short or (table.separator == "|||" and len(row.cells) > most):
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
        if format_by_name(table.name) is CSV:
            cause = "has only one column; put the translations in a second one, or give two files"
            raise HieroError(f"{table.name} {cause}")
        _check_widths(table, table.rows, None, terms=False)
    first_row, columns = layout_of(table, reading)
    above, rows = table.rows[:first_row], table.rows[first_row:]
    _check_widths(table, rows, above[-1] if above else None, reading.terms)
    contents = Contents(table.name, list(columns), keeps_empty=True)
    contents.source = contents.languages[0] if len(columns) == 2 else None
    contents.skipped["rows above the header"] = [row.line for row in above[:-1] if row.filled > 1]
    headings = above[-1].cells if above else ()
    fuzzy = [at for at, heading in enumerate(headings) if heading.strip().lower() == "fuzzy"]
    for row in rows:
        if any(row.cell(at).lower() in ("true", "yes", "1") for at in fuzzy):
            contents.skipped["fuzzy entries"].append(row.line)
        elif any(_FAILED.fullmatch(row.cell(at)) for at in columns.values()) and len(columns) == 2:
            contents.skipped["rows with a failed formula"].append(row.line)
        else:
            contents.add(row.line, {key: row.cell(at) for key, at in columns.items()})
    return contents


def _is_comment(row: Row) -> bool:
    is_heading = row.cell(0) == "#" and row.filled > 1  # of a column of numbers
    return row.cell(0).startswith("#") and row.filled != 2 and not is_heading


def with_text(table: Table, terms: bool) -> Table:
    """The table without empty rows, and without a glossary's comments."""
    rows = [row for row in table.rows if row.filled and not (terms and _is_comment(row))]
    return table._replace(rows=rows)


def read_text_table(file: Lines, reading: Reading) -> list[Contents]:
    if file.sample().startswith(_OMEGAT):  # its third column is for comments
        reading = reading._replace(columns="A,B")
    return [
        _contents(
            with_text(text_table(file.name, list(file), reading.terms), reading.terms), reading
        )
    ]


def read_spreadsheet(file: Lines, reading: Reading) -> list[Contents]:
    """Read an xlsx file's sheets. If some have a header, the others are taken for instructions."""
    sheets = [with_text(table, reading.terms) for table in sheet_tables(Archive(file, XLSX))]
    wide = [sheet for sheet in sheets if any(row.filled > 1 for row in sheet.rows)]
    chosen = [sheet for sheet in wide if find_header(sheet.rows, reading.languages)] or wide
    for sheet in sheets:
        if sheet.rows and sheet not in chosen:
            cause = "no header that names two columns" if chosen else "only one column"
            log.warning("%s is left out: it has %s", sheet.name, cause)
    return [_contents(sheet, reading) for sheet in chosen] or [Contents(file.name)]
