import io
import tracemalloc

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import Font

import hiero
from tests.hiero.formats.office import parts_of, zipped
from tests.hiero.formats.samples import pairs_of, put


@pytest.mark.parametrize(
    ("source", "columns", "expected"),
    [
        (
            'id;de;en;note\r\n1;mine;a;"x;y"\r\n2;;"b ""c""\r\nd";z\r\n',
            None,
            'id;de;en;note\r\n1;mine;a;"x;y"\r\n2;"B ""C""\r\nD";"b ""c""\r\nd";z\r\n',
        ),
        ("key,en,fr\nk1,a,b\n", None, "key,en,fr,de\nk1,a,b,A\n"),
        ("key,English\nk1,a\nk2,\n", None, "key,English,de\nk1,a,A\nk2,\n"),
        ('one\n"two, three"', None, 'one,ONE\n"two, three","TWO, THREE"'),
        ("1,a,\n2,b,mine\n3,c\n", None, "1,a,A\n2,b,mine\n3,c,C\n"),
        ("a b,c d,e f\n", "B,E", "a b,c d,e f,,C D\n"),
        ("source,target\n=a,\n- b,\n", None, "source,target\n=a,'=A\n- b,- B\n"),
    ],
)
def test_the_target_column_is_filled_and_the_rest_is_kept(rewritten, source, columns, expected):
    found = rewritten(
        "a.csv", source, lambda text: text.upper().replace("\n", "\r\n"), columns=columns
    )
    assert found == expected


def test_unclear_columns_are_listed(rewritten):
    with pytest.raises(hiero.HieroError, match="names no column of the source"):
        rewritten("a.csv", "id,de\n1,Zug\n", str.upper)
    with pytest.raises(hiero.HieroError, match="Its columns are A 'a b'.*--columns"):
        rewritten("a.csv", "a b,c d,e f\n", str.upper)


def saved(book):
    book.save(data := io.BytesIO())
    return data.getvalue()


def test_a_spreadsheet_keeps_its_styles_formulas_and_charts(rewritten):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in [("en", "de", "n"), ("sum", None, 1), ("b", "mine", "=C2+1"), ("c", "=B3", 3)]:
        sheet.append(row)
    sheet["A2"].font = Font(bold=True)
    (chart := BarChart()).add_data(Reference(sheet, 3, 2, 3, 4))
    sheet.add_chart(chart)
    book.create_sheet("Read me")["A1"] = "Fill in column B"
    found = rewritten("a.xlsx", source := saved(book), {"sum": "=SUMME _x000D_"})
    sheet = openpyxl.load_workbook(io.BytesIO(found)).active
    assert [cell.value for cell in sheet["B"]][2:] == ["mine", "=B3"]
    assert (sheet["B2"].value[:6], sheet["B2"].data_type, sheet["B2"].font.b) == (
        "=SUMME",
        "s",
        True,
    )
    before, after = parts_of(source), parts_of(found)
    assert [name for name in before if before[name] != after[name]] == ["xl/worksheets/sheet1.xml"]


def with_rows(rows, **replacements):
    parts = parts_of(saved(openpyxl.Workbook()))
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace("<sheetData>", f"<sheetData>{rows}")
    for old, new in replacements.values():
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def row(*texts, more=""):
    return (
        "<row>"
        + "".join(f'<c t="inlineStr"><is><t>{one}</t></is></c>' for one in texts)
        + f"{more}</row>"
    )


def test_an_empty_styled_cell_far_to_the_right_takes_no_room(tmp_path):
    path = put(
        tmp_path / "a.xlsx", with_rows(row("ein Zug", "a train", more='<c r="XFD1" s="0"/>') * 2000)
    )
    tracemalloc.start()
    pairs, (_, peak) = pairs_of(path), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert pairs == [("ein Zug", "a train")] * 2000
    assert peak < 20e6  # a list as wide as the sheet for each row would take 260 MB


def test_strict_open_xml_soft_breaks_and_failed_formulas(tmp_path):
    rows = (
        row("eins_x000B_zwei", "one two")
        + row("drei", more='<c t="e"><v>#SPILL!</v></c>')
        + row("vier", "#CALC!")
    )
    strict = (
        "schemas.openxmlformats.org/spreadsheetml/2006/main",
        "purl.oclc.org/ooxml/spreadsheetml/main",
    )
    links = (
        "schemas.openxmlformats.org/officeDocument/2006/relationships",
        "purl.oclc.org/ooxml/officeDocument/relationships",
    )
    path = put(tmp_path / "a.xlsx", with_rows(rows, strict=strict, links=links))
    assert [pair for pair in pairs_of(path) if all(pair)] == [("eins zwei", "one two")]
