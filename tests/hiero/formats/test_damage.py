"""Whatever is done to a document, it is filled in or refused in one line."""

import io
import random
import re
import zipfile

import openpyxl
import pytest

import hiero
from tests.hiero.formats.office import docx, field, odt, run, zipped

NOTE = "<text:note><text:note-body><text:p>A note</text:p></text:note-body></text:note>"
TEXTS = {
    "a.md": "---\ntitle: 'A b'\n---\n# C *d*\n\n> - e [f] <b>g</b> `h`  \n"
    "> i[^1] \\* &amp; ![j](k)\n\n| l | m |\n|-|-|\n\n[f]: n\n[^1]: o <kbd>p</kbd>\n",
    "a.srt": "1\n00:00:01,000 --> 00:00:02,000\n<i>A b\n- c</i>\n\n"
    "2\n00:00:02,000 --> 00:00:03,000\nd.\n",
    "a.vtt": "WEBVTT\n\nNOTE a\n\n00:01.000 --> 00:02.000\n<v B>c &amp; <00:01.500>d\n",
    "a.json": '{"a_one": "b \\u00e9 | c", "a_other": "{n, plural, one {d} other {e}}", '
    '"f": [1, "g", {}]}',
    "a.xml": '<resources><string name="a">b \\\' <b>c</b>"d"</string><plurals name="e">'
    '<item quantity="one">f</item><item quantity="other"><![CDATA[g]]></item>'
    "</plurals></resources>",
    "a.usfm": "\\id A\n\\c 1\n\\p\n\\v 1 b\\f + \\ft c\\f* \\add d\\add*\n"
    "\\q2 e \\w f|g\\w* \\qt-s\\*\n",
    "a.csv": 'id,en,de\n1,"a, ""b""\nc",\n2,d,e\n3,f\n',
}


def spreadsheet():
    book = openpyxl.Workbook()
    for row in [("en", "de"), ("a", None), ("b", 2)]:
        book.active.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


ARCHIVES = {
    "a.docx": (
        docx(run("A ") + field("HYPERLINK x", run("b", "<w:b/>")) + f"<w:ins>{run('c')}</w:ins>"),
        "word/document.xml",
    ),
    "a.odt": (
        odt(f"<text:p>A <text:a>b</text:a><text:s text:c='2'/>{NOTE}</text:p>"),
        "content.xml",
    ),
    "a.xlsx": (spreadsheet(), "xl/worksheets/sheet1.xml"),
}


def mutated(rng, text, pattern):
    parts = re.findall(pattern, text, re.S)
    for _ in range(rng.randint(1, 3)):
        parts[rng.randrange(len(parts))] = rng.choice([*parts, "", "", "\n", "é"])
    return "".join(parts)


def damaged(rng, name):
    if name in TEXTS:
        return mutated(rng, TEXTS[name], r"\w+|.")
    archive, part = zipfile.ZipFile(io.BytesIO(ARCHIVES[name][0])), ARCHIVES[name][1]
    parts = {one: archive.read(one) for one in archive.namelist()}
    pieces = r'<[^<>]*/>|(?<==")\w+|(?<=>)[^<]+|<[^"<>]*>?|"[^"<>]*[">]?|.'
    return zipped(parts | {part: mutated(rng, parts[part].decode(), pieces)})


@pytest.mark.parametrize("name", [*TEXTS, *ARCHIVES])
def test_damaged_documents(rewritten, name):
    rng, filled = random.Random(name), 0
    for _ in range(300):
        try:
            filled += bool(rewritten(name, damaged(rng, name), "x {} y".format, ("en", "ru")))
        except hiero.HieroError as error:
            assert name in str(error)
            assert "\n" not in str(error)
    assert filled > 5
