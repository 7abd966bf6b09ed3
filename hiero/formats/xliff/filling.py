"""Filling in an XLIFF file of version 1.2 or 2."""

import copy
import re
from collections.abc import Sequence
from itertools import groupby

from lxml import etree

from hiero.base.errors import error_at
from hiero.base.lines import NOT_XML, Lines
from hiero.formats.inline import Code, Pieces, text_of
from hiero.formats.passages import Document, Filling, Passage, PassageTranslation, review_notes
from hiero.formats.stand_ins import StandIns
from hiero.formats.xliff.reading import (
    DRAFT_MARKS,
    UNREVIEWED,
    XliffSegment,
    segment_markers,
    xliff_segments,
)
from hiero.formats.xml_codes import AROUND_TEXT
from hiero.formats.xml_files import (
    XML,
    Element,
    append_text,
    child,
    children,
    declare_encoding,
    line_of,
    local_name,
    new_element,
    parse_xml,
    without_controls,
)
from hiero.text.languages import same_language
from hiero.text.segments.draft import Draft

_AUTHOR = "hiero-mt"
_DECLARATION = re.compile(r"<\?xml\s.*?\?>\s*", re.S)


def _insert(element: Element, beside: Element, before: bool = False) -> Element:
    """Insert an element after or before `beside`, on a line of its own if `beside` has one."""
    previous, parent = beside.getprevious(), beside.getparent()
    assert parent is not None
    indent = parent.text if previous is None else previous.tail
    indent = indent if indent and not indent.strip() else None
    if before:
        element.tail = indent
    else:
        element.tail, beside.tail = beside.tail, indent
    parent.insert(parent.index(beside) + (not before), element)
    return element


def _clear(element: Element) -> None:
    element.text = None
    del element[:]


def _unfolded(piece: str | Code) -> Pieces:
    """A span that is not translated is one code, which holds its pieces."""
    is_span = isinstance(piece, Code) and isinstance(piece.original, list)
    return piece.original if isinstance(piece, Code) and is_span else [piece]


def _write(target: Element, pieces: Pieces) -> None:
    _clear(target)
    around = [target]
    for piece in (piece for one in pieces for piece in _unfolded(one)):
        parent = around[-1]
        if isinstance(piece, str):
            append_text(parent, NOT_XML.sub("", piece))
            continue
        holds_text = local_name(piece.original) in AROUND_TEXT and piece.role != "single"
        if holds_text and piece.role == "close":
            around.pop()
            continue
        parent.append(element := copy.deepcopy(piece.original))
        element.tail = None
        if holds_text:
            _clear(element)
            around.append(element)


def _target_of(segment: XliffSegment) -> Element:
    """The element that takes a segment's translation. It is made if it is missing."""
    source, unit = segment.source, segment.unit
    if segment.target is not None:
        return segment.target
    if segment.is_version_2:
        return _insert(new_element(source, "target"), source)
    segmented, target = child(unit, "seg-source"), child(unit, "target")
    if target is None:
        target = _insert(new_element(source, "target"), source if segmented is None else segmented)
    if segment.marker is None or segmented is None:
        return target
    if not segment_markers(target):  # it takes the source's markers, and what lies between them
        target.text, target[:] = segmented.text, list(copy.deepcopy(segmented))
        for marker in segment_markers(target).values():
            _clear(marker)
    if (found := segment_markers(target).get(segment.marker)) is None:
        target.append(found := copy.deepcopy(source))
        found.tail = None
    return found


def _mark_for_review(segment: XliffSegment, draft: Draft) -> None:
    holder = segment.holder_of_state
    assert holder is not None
    if segment.is_version_2:
        holder.attrib.update({"state": "translated", "subState": UNREVIEWED})
        return
    is_recalled = any(note.kind == "exact" for note in draft.notes)
    qualifier = "leveraged-tm" if is_recalled else "leveraged-mt"
    holder.attrib.update({"state": "needs-review-translation", "state-qualifier": qualifier})
    if segment.unit.get("approved") == "yes":
        segment.unit.set("approved", "no")
    for record in segment.trados_records:
        record.set("conf", DRAFT_MARKS["conf"][0])
        record.attrib.update({"origin": "tm" if is_recalled else "mt", "origin-system": _AUTHOR})
    for name in segment.unit.keys():  # noqa: SIM118
        namespace, _, own = str(name).rpartition("}")
        if namespace and own in DRAFT_MARKS:
            segment.unit.set(name, DRAFT_MARKS[own][0])


def _mark_reviewed(segment: XliffSegment) -> None:
    holder = segment.holder_of_state
    assert holder is not None
    holder.set("state", "translated")
    holder.attrib.pop("subState" if segment.is_version_2 else "state-qualifier", "")
    for record in segment.trados_records:
        record.attrib.update({"conf": "Translated", "origin": "interactive"})


def _add_note(segment: XliffSegment, text: str, author: str) -> None:
    """Add a note to a segment's unit. One by _AUTHOR takes the place of an earlier one."""
    unit, key = segment.unit, "category" if segment.is_version_2 else "from"
    notes = child(unit, "notes") if segment.is_version_2 else unit
    if notes is None:
        first = next(unit.iterchildren("{*}originalData", "{*}segment", "{*}ignorable"))
        notes = _insert(new_element(unit, "notes"), first, before=True)
    note = next((one for one in children(notes, "note") if one.get(key) == author == _AUTHOR), None)
    if note is None:
        note = new_element(unit, "note")
        note.set(key, author)
        if before := list(notes.iterchildren("{*}note", "{*}target")):
            _insert(note, before[-1])
        else:
            notes.append(note)
    note.text = NOT_XML.sub("", text)


def _has_content(element: Element | None) -> bool:
    return element is not None and bool((element.text or "").strip() or len(element))


def _is_missing(segment: XliffSegment) -> bool:
    """Whether a segment has no translation.

    A new entry's copy of its source counts as none, since many programs fill the target so.
    """
    source, target = (text_of(segment.text(one)) for one in (segment.source, segment.target))
    is_copy = source == target and segment.state in ("new", "needs-translation", "initial")
    return is_copy or not _has_content(segment.target)


def _is_open(segment: XliffSegment) -> bool:
    return segment.is_translatable and not segment.is_locked and _has_content(segment.source)


def _fill(segment: XliffSegment, translated: PassageTranslation, is_redone: bool) -> None:
    old = segment.text(segment.target)
    _write(target := _target_of(segment), translated.pieces)
    if is_redone and (text := StandIns(old).text) != StandIns(segment.text(target)).text:
        _add_note(segment, f"replaced by {_AUTHOR}: {text}", f"{_AUTHOR}-replaced")
    if space := segment.source.get(XML + "space"):
        target.set(XML + "space", space)
    if same_language(target.get(XML + "lang"), segment.languages[0]):  # it was a copy
        del target.attrib[XML + "lang"]
    if translated.is_reviewed:
        _mark_reviewed(segment)
    else:
        _mark_for_review(segment, translated.draft)


def _name_language(name: str, segment: XliffSegment, language: str | None) -> None:
    if segment.is_version_2 and not segment.languages[1]:
        if not language:
            cause = "it names no target language, nor does the model; add trgLang to <xliff>"
            raise error_at(name, line_of(segment.unit.getroottree().getroot()), cause)
        segment.unit.getroottree().getroot().set("trgLang", language)
    elif language and not segment.languages[1]:
        next(segment.unit.iterancestors("{*}file")).set("target-language", language)


def _serialised(root: Element, original: str) -> str:
    """The document as text, with the declaration and the line ends of the original."""
    tree, declaration = root.getroottree(), _DECLARATION.match(original)
    text = etree.tostring(tree, encoding="unicode").rstrip()
    text = text.replace("\n", "\r\n") if "\r\n" in original else text
    return (declaration[0] if declaration else "") + text + original[len(original.rstrip()) :]


class XliffFile(Document):
    def __init__(self, file: Lines, filling: Filling) -> None:
        declare_encoding(file)
        self._file, self._original = file, without_controls("".join(file.texts()))
        self._root = parse_xml(file.name, self._original, "xliff")
        segments = list(xliff_segments(file.name, self._root))
        missing = {one for one in segments if _is_open(one) and _is_missing(one)}
        self._drafts = {one for one in segments if _is_open(one) and one.awaits_review} - missing
        wanted = missing | self._drafts if filling.redo else missing
        self._work = [one for one in segments if one in wanted]
        for segment in self._work:
            _name_language(file.name, segment, filling.languages[1])
        self.passages = [
            Passage(line_of(one.source), one.text(one.source), None, one.context)
            for one in self._work
        ]
        self.kept = sum(_has_content(one.target) and one not in wanted for one in segments)
        self.unreviewed = len(self._drafts - wanted)
        self.languages = segments[0].languages if segments else (None, None)

    def filled(self, translations: Sequence[PassageTranslation]) -> bytes:
        pairs = zip(self._work, translations, strict=True)
        for _, group in groupby(pairs, key=lambda pair: pair[0].unit):
            own = list(group)
            for segment, translated in own:
                _fill(segment, translated, segment in self._drafts)
            if drafts := [translated.draft for _, translated in own if not translated.is_reviewed]:
                _add_note(own[0][0], "\n".join(review_notes(drafts)), _AUTHOR)
        return self._file.encoded(_serialised(self._root, self._original))
