"""Translation memories in TMX, of any version."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from xml.sax.saxutils import escape

from hiero import __version__
from hiero.base.lines import NOT_XML, Lines
from hiero.formats.contents import SOURCE, TARGET, Contents, Reading, date_in
from hiero.formats.inline import Code, RichText, as_pieces, partners
from hiero.formats.xml_codes import rich_text
from hiero.formats.xml_files import XML, child, line_of, local_name, stream_xml
from hiero.text.languages import LanguagePair, normal_code, same_language

# TMX needs a code for each text. These are valid ones for an undetermined language.
_UNNAMED = {"und-x-source": SOURCE, "und-x-target": TARGET}


def _language(code: str | None) -> str | None:
    return _UNNAMED.get(code or "") or normal_code(code)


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
            contents.source = _language(unit.get("srclang"))
            continue
        texts: dict[str, RichText] = {}
        for variant in unit.iterchildren("{*}tuv"):
            code = _language(variant.get(XML + "lang") or variant.get("lang"))
            segment = child(variant, "seg")
            if code and code not in texts and segment is not None:
                # A memory may have dozens of languages; the others are only listed.
                is_needed = code in (SOURCE, TARGET) or any(
                    not one or same_language(one, code) for one in reading.languages
                )
                texts[code] = _detached(rich_text(segment, _unindented)) if is_needed else ""
        dates = (one.get(key) for one in (unit, *unit) for key in ("changedate", "creationdate"))
        contents.add(line_of(unit), texts, date=max(map(date_in, filter(None, dates)), default=0))
    return [contents]


def _segment(rich: RichText, numbers: dict[Hashable, int]) -> str:
    """Write a text's codes with the `numbers` of their likes in the unit's other text."""
    pieces, parts, seen = as_pieces(rich), [], Counter[Hashable]()
    openers, own = partners(pieces), dict[int, int]()
    for place, piece in enumerate(pieces):
        if isinstance(piece, str):
            parts.append(escape(NOT_XML.sub("", piece)))
            continue
        native = escape(NOT_XML.sub("", piece.original)) if isinstance(piece.original, str) else ""
        seen[key := (piece.role, piece.key)] += 1
        if place in openers:
            parts.append(f'<ept i="{own[openers[place]]}">{native}</ept>')
            continue
        number = own[place] = numbers.setdefault((key, seen[key]), len(numbers) + 1)
        name, pairing = ("bpt", f' i="{number}"') if piece.role == "open" else ("ph", "")
        parts.append(f'<{name}{pairing} x="{number}">{native}</{name}>')
    return "".join(parts)


def tmx_lines(
    pairs: Iterable[tuple[RichText, RichText, float]], languages: LanguagePair
) -> Iterator[str]:
    """Write pairs with their scores as TMX 1.4. Each opening code must have its closer."""
    codes = [
        normal_code(code) or unnamed for code, unnamed in zip(languages, _UNNAMED, strict=True)
    ]
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<tmx version="1.4">\n'
    yield (
        f'<header creationtool="hiero-mt" creationtoolversion="{__version__}" segtype="sentence" '
        f'o-tmf="hiero-mt" adminlang="en" srclang="{codes[0]}" datatype="unknown"/>\n<body>\n'
    )
    for source, target, score in pairs:
        numbers: dict[Hashable, int] = {}
        yield f'<tu>\n  <prop type="x-score">{score:.3f}</prop>\n'
        for code, text in zip(codes, (source, target), strict=True):
            yield f'  <tuv xml:lang="{code}"><seg>{_segment(text, numbers)}</seg></tuv>\n'
        yield "</tu>\n"
    yield "</body>\n</tmx>\n"
