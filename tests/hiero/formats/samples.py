"""The same pairs, written in each format."""

import csv
import io
from xml.sax.saxutils import escape

import openpyxl
from translate.storage import mo

from hiero.formats.bitexts import read_bitexts
from hiero.formats.contents import Reading

PAIRS = [
    ("Wo ist die Brücke?", "Where is the bridge?"),
    ('Drücke "Los", bitte; jetzt', 'Press "Go" now'),
    ("Grüße & <Küsse>", "Greetings & <kisses>"),
]
HEADER = 'msgid ""\nmsgstr ""\n"Language: en\\n"\n"Content-Type: text/plain; charset=UTF-8\\n"\n'


def pairs_of(*paths, languages=(None, None), columns=None):
    bitexts, _ = read_bitexts(paths, Reading(languages, columns))
    return [pair for one in bitexts for pair in zip(one.source, one.target, strict=True)]


def languages_of(*paths, languages=(None, None)):
    return read_bitexts(paths, Reading(languages))[1]


def put(path, content):
    path.parent.mkdir(exist_ok=True, parents=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def tmx(rows, codes=("de", "en"), prologue="", escape=escape):
    units = "".join(
        "<tu>"
        + "".join(
            f'<tuv xml:lang="{code}"><seg>{escape(text)}</seg></tuv>'
            for code, text in zip(codes, row, strict=True)
        )
        + "</tu>\n"
        for row in rows
    )
    header = f'<header srclang="{codes[0]}"/>'
    return f'<?xml version="1.0"?>{prologue}\n<tmx>{header}<body>\n{units}</body></tmx>\n'


def xliff_1(units, languages='source-language="de" target-language="en"'):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<xliff xmlns="urn:oasis:names:tc:xliff:document:1.2" version="1.2">\n'
        f"<file {languages}><body>\n{units}\n</body></file>\n</xliff>\n"
    )


def xliff_2(units, languages='srcLang="de" trgLang="en"'):
    return (
        f'<xliff xmlns="urn:oasis:names:tc:xliff:document:2.0" version="2.0" {languages}>\n'
        f'<file id="f">\n{units}\n</file>\n</xliff>\n'
    )


def _sides(pair):
    return f"<source>{escape(pair[0])}</source><target>{escape(pair[1])}</target>"


def po(pairs, header=HEADER):
    quoted = ([text.replace('"', '\\"') for text in pair] for pair in pairs)
    return header + "".join(f'\nmsgid "{f}"\nmsgstr "{e}"\n' for f, e in quoted)


def compiled(pairs):
    catalogue = mo.mofile()
    for source, target in [("", "Language: en\nContent-Type: text/plain; charset=UTF-8\n"), *pairs]:
        catalogue.addsourceunit(source).target = target
    return bytes(catalogue)


def table(rows, separator=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **options).writerows(rows)
    return text.getvalue()


def xlsx(*sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def tbx(pairs):
    entries = "".join(
        "<termEntry>"
        + "".join(
            f'<langSet xml:lang="{code}"><tig><term>{escape(text)}</term></tig></langSet>'
            for code, text in zip(("de", "en"), pair, strict=True)
        )
        + "</termEntry>\n"
        for pair in pairs
    )
    return f'<martif xml:lang="de"><text><body>\n{entries}</body></text></martif>'


WRITERS = {
    "a.tmx": tmx,
    "a.xlf": lambda pairs: xliff_1("".join(f"<trans-unit>{_sides(p)}</trans-unit>" for p in pairs)),
    "a.xliff": lambda pairs: xliff_2(
        "".join(f"<unit><segment>{_sides(pair)}</segment></unit>" for pair in pairs)
    ),
    "a.tbx": tbx,
    "a.po": po,
    "a.mo": compiled,
    "comma.csv": table,
    "semicolon.csv": lambda pairs: table(pairs, ";"),
    "quoted.csv": lambda pairs: table(pairs, quoting=csv.QUOTE_ALL),
    "excel.csv": lambda pairs: "sep=;\r\n" + table(pairs, ";"),
    "quoted.tsv": lambda pairs: table(pairs, "\t"),
    "plain.tsv": lambda pairs: "".join(f"{f}\t{e}\n" for f, e in pairs),
    "a.xlsx": lambda pairs: xlsx(pairs),
}
