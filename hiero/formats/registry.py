"""The list of all formats, and of those that we know and refuse."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import NamedTuple

from hiero.base import foreign_formats
from hiero.base.lines import Lines
from hiero.formats.contents import Contents, Reading
from hiero.formats.passages import Document, Filling


class Format(NamedTuple):
    """A format, and how it is told. Its code is named, not imported, since some is slow to load."""

    name: str
    endings: str = ""  # of its files' names
    document: str = ""  # the class that hands out its passages
    reader: str = ""  # the function that reads its two languages
    roots: tuple[str, ...] = ()  # of its XML
    start: str = ""  # a pattern for how its text begins
    binary: str = ""  # what `foreign_formats.py` calls it
    has_comments: bool = False  # in which a reviser finds the notes
    can_complete: bool = False  # whether it can take over an existing translation, by its keys
    is_prose: bool = False  # whether a passage is reviewed sentence by sentence, not as one entry

    def open(self, file: Lines, filling: Filling) -> Document:
        kind: Callable[[Lines, Filling], Document] = resolve_name(f"hiero.formats.{self.document}")
        return kind(file, filling)

    def read(self, file: Lines, reading: Reading) -> list[Contents]:
        reader: Callable[..., list[Contents]] = resolve_name(f"hiero.formats.{self.reader}")
        return reader(file, reading)


_TABLE = "tables.filling:TextTable", "tables.entries:read_text_table"

TEXT = Format("text", ".txt .text", "plain:PlainText", is_prose=True)
HTML = Format("HTML", ".html .htm .xhtml", "html.filling:Page", roots=("html",), is_prose=True)
CSV, TSV = Format("CSV", ".csv", *_TABLE), Format("TSV", ".tsv .tab", *_TABLE)
MO = Format("MO", ".mo .gmo", reader="po.reading:read_mo", binary=foreign_formats.MO)
JSON = Format("JSON", ".json .arb", "strings.json_file:JsonStrings", can_complete=True)
MARKDOWN = Format(
    "Markdown", ".md .markdown .mdown .mkd", "markdown.document:Markdown", is_prose=True
)

FORMATS = (
    Format("TMX", ".tmx", reader="tmx:read_tmx", roots=("tmx",)),
    Format(
        "XLIFF",
        ".xlf .xliff .sdlxliff .mxliff .mqxliff",
        "xliff.filling:XliffFile",
        "xliff.reading:read_xliff",
        roots=("xliff",),
        has_comments=True,
    ),
    Format(
        "PO",
        ".po .pot",
        "po.filling:PoFile",
        "po.reading:read_po",
        start=r'(?:[ \t]*+(?:#[^\r\n]*+|domain "[^\r\n]*+)?[\r\n])*+(?:msgid|msgctxt)\s*"',
        has_comments=True,
    ),
    MO,
    Format("TBX", ".tbx", reader="tbx:read_tbx", roots=("martif", "tbx")),
    CSV,
    TSV,
    Format(
        "xlsx",
        ".xlsx .xlsm",
        "tables.filling:Spreadsheet",
        "tables.entries:read_spreadsheet",
        binary=foreign_formats.XLSX,
    ),
    Format(
        "docx",
        ".docx .docm .dotx",
        "docx.document:WordFile",
        binary=foreign_formats.DOCX,
        is_prose=True,
    ),
    Format("odt", ".odt .ott", "odt:OpenDocument", binary=foreign_formats.ODT, is_prose=True),
    MARKDOWN,
    HTML,
    Format("SRT", ".srt", "subtitles:SubRip", start=r"\s*\d+\s*[\r\n]\d+:\d\d:\d\d[,.]\d+ *-->"),
    Format("WebVTT", ".vtt", "subtitles:WebVtt", start=r"WEBVTT(?!\S)"),
    JSON,
    Format(
        "Android", "", "strings.android:AndroidStrings", roots=("resources",), can_complete=True
    ),
    Format("USFM", ".usfm .sfm", "usfm:Usfm", start=r"\s*\\id\s"),
    TEXT,
)

_AS_XLIFF = "convert it to XLIFF or PO"
# Text that no one means to be read as lines, with what to do instead.
REFUSED = {
    ending: mend
    for endings, mend in (
        (".yml .yaml .toml .ini .properties .ftl .php .jsonc .json5 .jsonl", _AS_XLIFF),
        (".strings .stringsdict .xcstrings .resx .resw .xml .dita .usx .fodt", _AS_XLIFF),
        (".rst .adoc .asciidoc .tex .mdx .ipynb", "convert it to Markdown, XLIFF or PO"),
        (".ass .ssa .sbv .ttml .dfxp", "convert it to SRT or WebVTT"),
        (".pdf .rtf .doc .pptx .ppt .odp .epub .idml", "convert it to docx or XLIFF"),
        (".xls .ods", "save it as xlsx or CSV"),
    )
    for ending in endings.split()
}


def listed(is_wanted: Callable[[Format], object]) -> str:
    """Name some formats, for a message."""
    *names, last = (one.name for one in FORMATS if is_wanted(one))
    return f"{', '.join(names)} or {last}"
