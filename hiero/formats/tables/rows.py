"""The rows of a table in a text file, whatever its separator and its quoting."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hiero.base.errors import HieroError, error_at
from hiero.base.lines import BARS
from hiero.formats.detection import format_by_name
from hiero.formats.registry import CSV

_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_SAMPLE, _LONGEST_SAMPLED = 1000, 10_000  # lines that decide the separator, and their letters


class Row(NamedTuple):
    line: int
    cells: Sequence[str]

    @property
    def filled(self) -> int:
        return sum(bool(cell.strip()) for cell in self.cells)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table(NamedTuple):
    name: str
    rows: list[Row]
    separator: str | None = None  # of a text file
    part: str = ""  # of a spreadsheet


def _csv_rows(name: str, lines: Sequence[str], separator: str, strict: bool) -> Iterator[Row]:
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, strict=strict, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        if "field limit" in str(error):
            cause = f"a cell has over {csv.field_size_limit():,} letters"
            raise error_at(name, line, f"{cause}; close its quotes, or shorten it") from None
        cause = f"a cell's quotes are broken ({str(error).partition(' - ')[0]})"
        raise error_at(name, line, f'{cause}; a quote within quotes is written ""') from None


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if _QUOTED.fullmatch(cell) else cell


def _has_spreadsheet_quoting(rows: list[Row]) -> bool:
    """Whether the quotes around cells are a spreadsheet's, and not part of their sentences."""
    cells = [cell for row in rows for cell in row.cells if any(map(str.isalpha, cell))]
    quoted = [cell for cell in cells if _QUOTED.fullmatch(cell)]
    if any('""' in cell[1:-1] for cell in quoted):
        return True
    # Some programs quote every cell, and others each cell with a comma.
    return bool(quoted) and quoted in (cells, [cell for cell in cells if "," in cell])


def _quoted_rows(name: str, lines: Sequence[str], rows: list[Row]) -> list[Row] | None:
    """Read the rows again with tabs and line breaks in quoted cells; None if that is no better."""
    if not any(cell[:1] == '"' and cell.count('"') % 2 for row in rows for cell in row.cells):
        return None
    try:
        parsed = list(_csv_rows(name, lines, "\t", strict=True))
    except HieroError:
        return None
    before, after = ({len(row.cells) for row in one if row.filled} for one in (rows, parsed))
    short = (sum(len(row.cells) == 1 == row.filled for row in one) for one in (rows, parsed))
    return parsed if len(after) < len(before) or next(short) > next(short) else None


def _tab_rows(name: str, lines: Sequence[str], terms: bool) -> list[Row]:
    rows = [Row(number, line.split("\t")) for number, line in enumerate(lines, 1)]
    if not any('"' in line for line in lines):
        return rows
    if parsed := _quoted_rows(name, lines, rows):
        return parsed
    if terms or _has_spreadsheet_quoting(rows):
        return [Row(row.line, list(map(_unquoted, row.cells))) for row in rows]
    return rows


def _regularity(sample: Sequence[str], separator: str) -> float:
    """The share of rows that have the usual number of cells, less where they read like prose."""
    sample = [line[:_LONGEST_SAMPLED] for line in sample]
    try:
        rows = [row.cells for row in _csv_rows("", sample, separator, strict=False) if row.filled]
    except HieroError:
        return 0.0
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    bare = _QUOTED.sub("", "\n".join(sample))
    spaced = bare.count(separator + " ") / max(bare.count(separator), 1)
    return max(widths.values(), default=0) / max(len(rows), 1) * (1 - spaced / 2)


def _separator(name: str, lines: Sequence[str], terms: bool) -> str:
    sample = [line for line in lines[:_SAMPLE] if line.strip() and not line.startswith("#")]
    bars = sum(bool(BARS.search(line)) for line in sample)
    tabs = sum("\t" in line for line in sample)
    if bars and (bars > tabs or (bars == tabs and not terms)) and 2 * bars >= len(sample):
        return "|||"
    if 2 * tabs > len(sample):
        return "\t"
    scores = {separator: _regularity(sample, separator) for separator in ";,|"}
    best = max(scores, key=scores.__getitem__)
    least = tabs / max(len(sample), 1) if format_by_name(name) is CSV else 0.6
    if not (tabs or scores[best]) and format_by_name(name) is CSV:
        return ","
    return best if scores[best] > least else "\t"


def text_table(name: str, lines: list[str], terms: bool) -> Table:
    """Read a text file's rows. With `terms`, quotes around a cell are never part of the term."""
    if lines and re.fullmatch(r"sep=[;,|\t]", lines[0]):  # Excel's way to name it
        separator, lines[0] = lines[0][-1], ""
    else:
        separator = _separator(name, lines, terms)
    if separator == "|||":
        rows = [Row(number, BARS.split(line)) for number, line in enumerate(lines, 1)]
    elif separator == "\t":
        rows = _tab_rows(name, lines, terms)
    else:
        rows = list(_csv_rows(name, lines, separator, strict=True))
    return Table(name, rows, separator)
