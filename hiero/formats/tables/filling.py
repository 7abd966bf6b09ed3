"""Filling in the empty cells of a table's target column. All other cells stay as they are."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate

from hiero.base.errors import HieroError, log
from hiero.base.foreign_formats import XLSX
from hiero.base.lines import Lines, with_line_ends
from hiero.formats.archives import Archive
from hiero.formats.contents import Reading
from hiero.formats.inline import Pieces, text_of
from hiero.formats.passages import Document, Filling, Passage, PassageTranslation, has_words
from hiero.formats.tables.entries import with_text
from hiero.formats.tables.headers import find_header, find_lone_source
from hiero.formats.tables.layout import columns_to_fill
from hiero.formats.tables.rows import Row, Table, text_table
from hiero.formats.tables.spreadsheets import rows_with_formulas, sheet_tables, write_cells
from hiero.formats.template import Part, Slot, Template


class _Sheet:
    """A table with the rows that need a translation."""

    def __init__(self, table: Table, filling: Filling) -> None:
        self.table, self.heading = table, filling.languages[1] or "target"
        self.columns = columns_to_fill(table, Reading(filling.languages, filling.columns))
        first, source, target, is_new = self.columns
        self.header = table.rows[first - 1] if is_new else None
        worded = [row for row in table.rows[first:] if has_words(row.cell(source))]
        self.open_rows = [row for row in worded if not row.cell(target).strip()]
        self.kept = len(worded) - len(self.open_rows)

    def passage(self, row: Row) -> Passage:
        return Passage(row.line, row.cell(self.columns.source))


def _cell(separator: str, source: str, is_quoted: bool, pieces: Pieces) -> str:
    text = text_of(pieces)
    # A spreadsheet would run it as a formula. An apostrophe before it says that it is text.
    if text.startswith("=") or (text.startswith(("+", "-", "@")) and text[0] != source[0]):
        text = "'" + text
    needs_quotes = re.search(f"[{separator}\r\n]", text) or ('"' in text and separator != "\t")
    return '"' + text.replace('"', '""') + '"' if is_quoted or needs_quotes else text


def _cell_spans(text: str, start: int, row: Row, separator: str) -> Iterator[tuple[int, int]]:
    """Find where each of a row's cells is typed."""
    quoted, bare = re.compile(r' *"(?:[^"]|"")*+"'), re.compile(rf"[^{separator}\r\n]*")
    for cell in row.cells:
        found = bare.match(text, start)
        found = found if found and found[0] == cell else quoted.match(text, start) or found
        assert found
        yield found.span()
        start = found.end() + 1


class TextTable(Template):
    def __init__(self, file: Lines, filling: Filling) -> None:
        text = "".join(file.texts())
        lines = with_line_ends(text)
        table = with_text(
            text_table(file.name, [one.rstrip("\r\n") for one in lines], False), False
        )
        if table.separator == "|||":
            raise HieroError(f"{file.name} has ' ||| ' between its cells; save it with tabs")
        parts: list[Part] = []
        done, starts = 0, list(accumulate(map(len, lines), initial=0))
        if table.rows:
            sheet, separator = _Sheet(table, filling), table.separator or ","
            self.kept, (_, source, target, _) = sheet.kept, sheet.columns
            for row in [*filter(None, [sheet.header]), *sheet.open_rows]:
                spans = list(_cell_spans(text, starts[row.line - 1], row, separator))
                start, end = spans[target] if target < len(spans) else (spans[-1][1],) * 2
                typed = text[slice(*spans[source])]
                is_quoted = typed.strip()[:1] == '"' != row.cell(source)[:1]
                write = partial(_cell, separator, row.cell(source), is_quoted)
                own = sheet.heading if row is sheet.header else Slot(sheet.passage(row), write)
                parts += [text[done:start], separator * (target + 1 - len(spans)), own]
                done = end
        super().__init__(file, [*parts, text[done:]])


def _is_headed(table: Table, filling: Filling) -> bool:
    return any(find(table.rows, filling.languages) for find in (find_header, find_lone_source))


class Spreadsheet(Document):
    unit = "row"

    def __init__(self, file: Lines, filling: Filling) -> None:
        self._archive = Archive(file, XLSX)
        tables = [with_text(table, False) for table in sheet_tables(self._archive)]
        tables = [table for table in tables if table.rows]
        chosen = [one for one in tables if _is_headed(one, filling)] or tables
        for table in (one for one in tables if one not in chosen):
            log.warning("%s is left as it is: it has no header that names a source", table.name)
        self._sheets = [_Sheet(table, filling) for table in chosen]
        for sheet in self._sheets:
            taken = rows_with_formulas(self._archive.read(sheet.table.part), sheet.columns.target)
            sheet.open_rows = [row for row in sheet.open_rows if row.line not in taken]
        self.passages = [sheet.passage(row) for sheet in self._sheets for row in sheet.open_rows]
        self.kept = sum(sheet.kept for sheet in self._sheets)

    def filled(self, translations: Sequence[PassageTranslation]) -> bytes:
        results = iter(translations)
        for sheet in (one for one in self._sheets if one.open_rows):
            texts = {row.line: text_of(next(results).pieces) for row in sheet.open_rows}
            texts |= {sheet.header.line: sheet.heading} if sheet.header else {}
            root = self._archive.edit(sheet.table.part)
            write_cells(root, texts, sheet.columns.target, sheet.columns.source)
        return self._archive.saved()
