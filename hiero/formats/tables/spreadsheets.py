"""The cells of an xlsx file.

Its XML is read and changed directly: libraries that write xlsx drop charts and much else.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce

from hiero.base.errors import warn_lines
from hiero.base.lines import NOT_XML
from hiero.formats.archives import Archive
from hiero.formats.tables.layout import column_letter
from hiero.formats.tables.rows import Row, Table
from hiero.formats.xml_files import XML, Element, child, children, new_element

_WIDEST = 1024  # columns that are read
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")  # as Excel writes a control character
_SPACES = {"\x0b": " ", "\x0c": " ", "\r": ""}


def _letter(escape: re.Match[str]) -> str:
    letter = chr(int(escape[1], 16))
    return _SPACES.get(letter, NOT_XML.sub("", letter))


def _string(element: Element) -> str:
    """Join a string's runs, without the hints on how Japanese is read."""
    texts = (*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t"))
    return _ESCAPE.sub(_letter, "".join(one.text or "" for one in texts))


def _text(cell: Element, strings: Sequence[str]) -> str:
    """A formula counts as the value that was saved with it, and one that failed as none."""
    kind, value = cell.get("t"), cell.findtext("{*}v") or ""
    if kind == "inlineStr":
        return "".join(map(_string, children(cell, "is")))
    return "" if kind == "e" or not value else strings[int(value)] if kind == "s" else value


def _numbered(row: Element) -> Iterator[tuple[int, Element]]:
    """Give each cell its column. One without a reference follows the one before it."""
    column = -1
    for cell in children(row, "c"):
        letters = cell.get("r", "").rstrip("0123456789").upper()
        column = (
            reduce(lambda n, one: 26 * n + ord(one) - 64, letters, 0) - 1 if letters else column + 1
        )
        yield column, cell


def _table(archive: Archive, name: str, part: str, strings: Sequence[str]) -> Table:
    rows, number, too_wide = [], 0, []
    for row in archive.stream(part, "row"):
        number = int(row.get("r", number + 1))
        texts = {at: text for at, cell in _numbered(row) if (text := _text(cell, strings))}
        too_wide += [number] * (max(texts, default=0) >= _WIDEST)
        if width := max((at + 1 for at in texts if at < _WIDEST), default=0):
            rows.append(Row(number, [texts.get(at, "") for at in range(width)]))
    warn_lines(name, too_wide, f"cells after column {column_letter(_WIDEST - 1)} are left out")
    return Table(name, rows, part=part)


def sheet_tables(archive: Archive) -> list[Table]:
    """Read each visible sheet as a table."""
    book, related = archive.read(main := archive.main_part()), archive.related(main)
    with archive.naming_damage():
        shared = (part for kind, part in related.values() if kind == "sharedStrings")
        strings = [_string(one) for part in shared for one in archive.stream(part, "si")]
        sheets = {
            sheet.get("name"): related[str(value)][1]
            for sheet in book.iter("{*}sheet")
            for key, value in sheet.items()
            if str(key).endswith("}id") and sheet.get("state", "visible") == "visible"
        }
        if not sheets:
            raise archive.damaged()
        names = [f"{archive.name}, sheet {title!r}" for title in sheets]
        pairs = zip(names if len(names) > 1 else [archive.name], sheets.values(), strict=True)
        return [_table(archive, name, part, strings) for name, part in pairs]


def _rows(sheet: Element) -> Iterator[tuple[int, Element]]:
    number = 0
    for row in sheet.iter("{*}row"):
        yield (number := int(row.get("r", number + 1))), row


def rows_with_formulas(sheet: Element, column: int) -> set[int]:
    found = ((number, dict(_numbered(row)).get(column)) for number, row in _rows(sheet))
    return {number for number, cell in found if cell is not None and child(cell, "f") is not None}


def _cell_at(row: Element, number: int, column: int, like: int) -> Element:
    """Find a cell, or add one with the style of the cell in the column `like`."""
    cells = dict(_numbered(row))
    if column not in cells:
        cells[column] = new_element(row, "c")
        if like in cells and (style := cells[like].get("s")):
            cells[column].set("s", style)
        row.insert(sum(at < column for at in cells), cells[column])
        row.attrib.pop("spans", "")
    for at, cell in cells.items():
        cell.set("r", f"{column_letter(at)}{number}")
    return cells[column]


def write_cells(sheet: Element, texts: Mapping[int, str], column: int, like: int) -> None:
    """Write texts into a column, by the numbers of their rows. None can be taken for a formula."""
    for number, row in (one for one in _rows(sheet) if one[0] in texts):
        cell, string, text = (
            _cell_at(row, number, column, like),
            *(new_element(row, one) for one in ("is", "t")),
        )
        cell[:], string[:] = [string], [text]
        cell.set("t", "inlineStr")
        text.text = _ESCAPE.sub(r"_x005F\g<0>", NOT_XML.sub("", texts[number]))
        text.set(XML + "space", "preserve")
    for extent in children(sheet, "dimension") if texts else ():  # it is optional, and now stale
        sheet.remove(extent)
