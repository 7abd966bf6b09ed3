"""XLIFF 1.2 and 2, as the segments that have, or should have, a translation."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from hiero.base.errors import error_at
from hiero.base.lines import Lines
from hiero.formats.contents import SOURCE, TARGET, Contents, Reading
from hiero.formats.inline import RichText, text_of
from hiero.formats.xml_codes import rich_text
from hiero.formats.xml_files import (
    XML,
    Element,
    child,
    children,
    declare_encoding,
    line_of,
    local_name,
    parse_xml,
    without_controls,
)
from hiero.text.languages import LanguagePair, normal_code
from hiero.text.segments.matches import Context

UNREVIEWED = "hiero:needs-review"  # our subState in XLIFF 2, which has no such state of its own
# The attributes, by their local names, in which Trados, Phrase and memoQ say that nobody has
# accepted a translation. The first value is the one for our drafts.
DRAFT_MARKS = {
    "conf": ("Draft", "RejectedTranslation", "RejectedSignOff"),
    "confirmed": ("0",),
    "status": ("MachineTranslated", "NotStarted", "PreTranslated", "PartiallyEdited", "Rejected"),
}
_LAYOUT = re.compile(r"(?<![ \t\r])[ \t\r]*+\n\s*+", re.ASCII)


class XliffSegment(NamedTuple):
    """A source element of a unit, with its target if it has one.

    In a unit of XLIFF 1.2 that has been segmented, `source` and `target` are its `mrk`s.
    """

    unit: Element
    source: Element
    target: Element | None
    languages: LanguagePair
    marker: str | int | None = None  # the key of those among `segment_markers`

    def _inherited(self, attribute: str) -> str | None:
        elements = self.source, *self.source.iterancestors()
        return next(filter(None, (element.get(attribute) for element in elements)), None)

    @property
    def is_version_2(self) -> bool:
        return local_name(self.unit) == "unit"

    @property
    def is_translatable(self) -> bool:
        return self._inherited("translate") != "no"

    @property
    def trados_records(self) -> list[Element]:
        return [one for one in self.unit.iter("{*}seg") if one.get("id") == self.source.get("mid")]

    @property
    def _tools_marks(self) -> Iterator[tuple[str, object]]:
        """The attributes that translation tools keep their own states in, by local name."""
        for holder in (self.unit, *self.trados_records):
            yield from ((str(name).rpartition("}")[2], value) for name, value in holder.items())

    @property
    def is_locked(self) -> bool:
        return any(
            name == "locked" and value in ("true", name) for name, value in self._tools_marks
        )

    @property
    def holder_of_state(self) -> Element | None:
        return self.source.getparent() if self.is_version_2 else child(self.unit, "target")

    @property
    def state(self) -> str:
        holder = self.holder_of_state
        if holder is None:
            return ""
        return "needs-review" if holder.get("subState") == UNREVIEWED else holder.get("state", "")

    @property
    def awaits_review(self) -> bool:
        """Whether it has a translation that nobody has accepted yet."""
        is_open = self.state.startswith(("needs-", "new", "initial"))
        is_open |= any(value in DRAFT_MARKS.get(name, ()) for name, value in self._tools_marks)
        return is_open and bool(text_of(self.text(self.target)).strip())

    @property
    def context(self) -> Context:
        return Context(self.unit.get("name" if self.is_version_2 else "resname", ""))

    def text(self, element: Element | None) -> RichText:
        """An element's text and codes. Line breaks become spaces unless the file preserves them."""
        if element is None:
            return ""
        if self._inherited(XML + "space") == "preserve":
            return rich_text(element)
        return rich_text(element, lambda text: _LAYOUT.sub(" ", text) if "\n" in text else text)


def segment_markers(element: Element | None) -> dict[str | int, Element]:
    """The `mrk` elements that delimit segments, by their ids or else by their places."""
    markers = () if element is None else element.iter("{*}mrk")
    segments = (marker for marker in markers if marker.get("mtype") == "seg")
    return {marker.get("mid") or place: marker for place, marker in enumerate(segments)}


def _source_of(name: str, element: Element) -> Element:
    if (source := child(element, "source")) is None:
        cause = f"this <{local_name(element)}> has no <source>; mend it, or export it again"
        raise error_at(name, line_of(element), cause)
    return source


def _of_version_1(name: str, unit: Element, languages: LanguagePair) -> Iterator[XliffSegment]:
    source, target = _source_of(name, unit), child(unit, "target")
    if target is not None and not languages[1]:
        languages = languages[0], normal_code(target.get(XML + "lang"))
    sources, targets = segment_markers(child(unit, "seg-source")), segment_markers(target)
    if sources and (targets or target is None or not text_of(rich_text(target)).strip()):
        for key, marker in sources.items():
            yield XliffSegment(unit, marker, targets.get(key), languages, key)
    else:
        yield XliffSegment(unit, source, target, languages)


def xliff_segments(name: str, root: Element) -> Iterator[XliffSegment]:
    for file in children(root, "file"):
        languages = (
            normal_code(root.get("srcLang") or file.get("source-language")),
            normal_code(root.get("trgLang") or file.get("target-language")),
        )
        for unit in file.iter("{*}trans-unit"):
            yield from _of_version_1(name, unit, languages)
        for unit in file.iter("{*}unit"):
            for part in children(unit, "segment"):
                yield XliffSegment(unit, _source_of(name, part), child(part, "target"), languages)


def read_xliff(file: Lines, reading: Reading) -> list[Contents]:
    """Read an XLIFF file as one `Contents` for each pair of languages."""
    declare_encoding(file)
    root = parse_xml(file.name, without_controls("".join(file.texts())), "xliff")
    found: dict[LanguagePair, Contents] = {}
    for segment in xliff_segments(file.name, root):
        codes = [segment.languages[0] or SOURCE, segment.languages[1] or TARGET]
        codes[1] = TARGET if codes[0] == codes[1] else codes[1]
        contents = found.setdefault(segment.languages, Contents(file.name, codes, codes[0]))
        line, target = line_of(segment.source), segment.text(segment.target)
        if not segment.is_translatable:
            contents.skipped["entries that are not to be translated"].append(line)
        elif segment.awaits_review:
            contents.skipped["entries that await review"].append(line)
        else:
            texts = {codes[0]: segment.text(segment.source), codes[1]: target}
            contents.add(line, texts, segment.context)
    return list(found.values()) or [Contents(file.name)]
