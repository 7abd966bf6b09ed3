"""The sheets of an xlsx file as tables, read by openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from hiero.base.errors import HieroError
from hiero.base.lines import Lines
from hiero.formats.tables.rows import Row, Table

MAX_UNPACKED = 500_000_000  # bytes
# Excel writes a carriage return as _x000D_, and openpyxl leaves that in the text.
_CONTROL = re.compile(r"_x00[01][0-9A-Fa-f]_")
_FAILED = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NULL!", "#NUM!")  # of formulas


def _text(value: object) -> str:
    return "" if value is None or value in _FAILED else _CONTROL.sub("", str(value))


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record wrong ones
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if any(value is not None for value in values):
            yield Row(number, list(map(_text, values)))


def _tables(name: str, data: io.BytesIO) -> list[Table]:
    import openpyxl

    with zipfile.ZipFile(data) as archive:
        if (size := sum(part.file_size for part in archive.infolist())) > MAX_UNPACKED:
            raise HieroError(
                f"{name} unpacks to {size / 1e6:,.0f} MB, and the limit is "
                f"{MAX_UNPACKED / 1e6:,.0f} MB; save it as CSV, or in several files"
            )
    book = openpyxl.load_workbook(data, read_only=True, data_only=True, keep_links=False)
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return [
        Table(f"{name}, sheet {sheet.title!r}" if len(sheets) > 1 else name, list(_rows(sheet)))
        for sheet in sheets
    ]


def sheet_tables(file: Lines) -> list[Table]:
    """Read each visible sheet as a table. A formula counts as the value that was saved with it."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and the like
            return _tables(file.name, io.BytesIO(file.all_bytes()))
    except (HieroError, MemoryError):
        raise
    except Exception:  # openpyxl has no one kind of error
        raise HieroError(
            f"{file.name} is not an xlsx spreadsheet, or is cut short or damaged; save it again"
        ) from None
