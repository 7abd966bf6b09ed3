"""Term bases in TBX, of the 2008 and the 2019 standard."""

import re
from collections.abc import Iterator

from hiero.base.lines import Lines
from hiero.formats.contents import Contents, Reading
from hiero.formats.xml_files import XML, Element, line_of, local_name, stream_xml
from hiero.text.languages import normal_code

_UNWANTED = re.compile(
    r"\s*(deprecated|superseded|forbidden|rejected|not ?recommended|obsolete|do ?not ?use)", re.I
)
_STATUS = re.compile("status|normativeAuthorization|usage$", re.I)


def _is_unwanted(term: Element) -> bool:
    group = next(term.iterancestors("{*}ntig"), term.getparent())
    assert group is not None
    notes = ((one.get("type") or local_name(one), one.text or "") for one in group.iter("{*}*"))
    return any(
        _UNWANTED.match(
            kind if text.strip().lower() == "true" else text * bool(_STATUS.search(kind))
        )
        for kind, text in notes
    )


def _terms(section: Element, contents: Contents) -> Iterator[str]:
    for term in section.iter("{*}term"):
        if _is_unwanted(term):
            contents.skipped["deprecated terms"].append(line_of(term))
        elif text := " ".join(str(term.xpath("string()")).split()):
            yield text


def read_tbx(file: Lines, reading: Reading) -> list[Contents]:
    contents = Contents(file.name)
    for concept in stream_xml(file, ("martif", "tbx"), ("termEntry", "conceptEntry")):
        contents.source = normal_code(concept.getroottree().getroot().get(XML + "lang"))
        synonyms: dict[str, list[str]] = {}
        for section in concept.iterchildren("{*}langSet", "{*}langSec"):
            if code := normal_code(section.get(XML + "lang")):
                synonyms.setdefault(code, []).extend(_terms(section, contents))
        contents.add(line_of(concept), {code: "\n".join(one) for code, one in synonyms.items()})
    contents.lists_synonyms = True
    return [contents]
