"""Translation memories in TMX, of any version."""

import re

from hiero.base.lines import Lines
from hiero.formats.contents import Contents, Reading, date_in
from hiero.formats.inline import Code, RichText
from hiero.formats.xml_files import XML, child, line_of, local_name, rich_text, stream_xml
from hiero.text.languages import normal_code, same_language


def _unindented(text: str) -> str:
    """Turn each line break with an indent after it into a space: it only lays the file out."""
    return re.sub(r"\n[ \t]+", " ", text) if "\n" in text else text


def _detached(rich: RichText) -> RichText:
    """The text without its codes' elements, which would keep their part of the tree in memory."""
    if isinstance(rich, str):
        return rich
    return [piece._replace(original=None) if isinstance(piece, Code) else piece for piece in rich]


def read_tmx(file: Lines, reading: Reading) -> list[Contents]:
    contents = Contents(file.name)
    for unit in stream_xml(file, ("tmx",), ("header", "tu")):
        if local_name(unit) == "header":
            contents.source = normal_code(unit.get("srclang"))
            continue
        texts: dict[str, RichText] = {}
        for variant in unit.iterchildren("{*}tuv"):
            code = normal_code(variant.get(XML + "lang") or variant.get("lang"))
            segment = child(variant, "seg")
            if code and code not in texts and segment is not None:
                # A memory may have dozens of languages; the others are only listed.
                is_needed = any(not one or same_language(one, code) for one in reading.languages)
                texts[code] = _detached(rich_text(segment, _unindented)) if is_needed else ""
        dates = (one.get(key) for one in (unit, *unit) for key in ("changedate", "creationdate"))
        contents.add(line_of(unit), texts, date=max(map(date_in, filter(None, dates)), default=0))
    return [contents]
