"""A Word paragraph as pieces, and back.

Word cuts text into runs wherever it was edited. Here runs that look alike are one text, and a
stretch that looks different from the paragraph's usual text is within a pair of codes.
"""

import copy
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hiero.base.lines import NOT_XML
from hiero.formats.docx.properties import Look, look_of, suit_run, value_of
from hiero.formats.inline import Code, Pieces, Role, as_pieces, partners
from hiero.formats.xml_files import XML, Element, child, local_name, new_element

_PROPERTIES = ("pPr", "rPr", "smartTagPr", "customXmlPr")
_DROPPED = ("proofErr", "lastRenderedPageBreak", "softHyphen", "")  # Word makes them anew
_CONTAINERS = ("hyperlink", "ins", "moveTo", "smartTag", "customXml", "dir", "bdo", "sdt")
_ROLES: dict[str, Role] = {
    **dict.fromkeys(["tab", "ptab", "br", "cr"], "break"),
    **dict.fromkeys(["footnoteReference", "endnoteReference", "commentReference"], "anchor"),
    **dict.fromkeys(["sym", "object", "fldSimple", "oMath", "oMathPara", "ruby"], "single"),
    **dict.fromkeys(["sdt", "hyperlink"], "single"),  # if they hold no text to translate
}
_RANGE = re.compile(r"(bookmark|commentRange)(Start|End)")
_BOUND = "dataBinding", "date", "dropDownList", "comboBox", "checkbox", "citation"
_USUAL = 0.2  # the share of the letters from which the plainest look is a paragraph's usual one


class _Text(NamedTuple):
    text: str
    properties: Element | None


class _Node(NamedTuple):
    """An element that is kept: one of the paragraph's own, or with `run` a part of a run."""

    element: Element
    run: Element | None = None


class _Formatting(NamedTuple):
    properties: Element | None


class _Container(NamedTuple):
    outer: Element
    inner: Element


@dataclass
class Fields:
    """The fields that are open in a story. One such as a table of contents spans paragraphs."""

    instructions: list[str] = field(default_factory=list)
    links: int = 0  # how many of the outermost are links, whose texts are translated

    @property
    def hide_text(self) -> bool:
        return len(self.instructions) > self.links

    def follow(self, element: Element) -> Role | None:
        """Take note of a field's marks in an element. Returns the role of one that has ended."""
        role: Role | None = None
        for one in element.iter("{*}fldChar", "{*}instrText"):
            kind = value_of(one, "fldCharType")
            is_outermost = len(self.instructions) == self.links + 1
            if kind == "begin":
                self.instructions.append("")
            elif not self.instructions:
                continue
            elif kind == "end":
                role = "single" if is_outermost else None if self.hide_text else "close"
                self.instructions.pop()
                self.links = min(self.links, len(self.instructions))
            elif kind != "separate":
                self.instructions[-1] += one.text or ""
            elif is_outermost and self.instructions[-1].split()[:1] == ["HYPERLINK"]:
                self.links, role = self.links + 1, "open"
        return role


def _nodes(parent: Element) -> Iterator[_Node]:
    for element in parent:
        found = [_Node(one, element) for one in element] if local_name(element) == "r" else None
        for node in [_Node(element)] if found is None else found:
            if local_name(node.element) not in (*_PROPERTIES, *_DROPPED):
                yield node


def _ranges(nodes: Sequence[_Node]) -> dict[int, Code]:
    """Make pairs of the bookmarks and commented ranges that have text, by their nodes' places."""
    pieces: Pieces = []
    for node in nodes:
        found = _RANGE.fullmatch(local_name(node.element))
        key = found and (found[1], value_of(node.element, "id"))
        role: Role = "open" if found and found[2] == "Start" else "close"
        pieces.append(Code(role, key, [node]) if found else "")
    return {
        place: code
        for closer, opener in partners(pieces).items()
        if any(local_name(node.element) == "t" for node in nodes[opener:closer])
        for place in (opener, closer)
        if isinstance(code := pieces[place], Code)
    }


def _container(element: Element) -> _Container | None:
    inner = child(element, "sdtContent") if local_name(element) == "sdt" else element
    is_bound = any(local_name(one) in _BOUND for one in element.findall("{*}sdtPr/*"))
    if local_name(element) not in _CONTAINERS or is_bound or inner is None:
        return None
    return _Container(element, inner) if inner.find(".//{*}t") is not None else None


def _is_index(node: _Node) -> bool:
    """Whether a node is a short superscript or subscript, which is no word."""
    position = None if node.run is None else node.run.find("{*}rPr/{*}vertAlign")
    return value_of(position) in ("superscript", "subscript") and len(node.element.text or "") < 4


def _atom(node: _Node) -> _Text | Code:
    name, element = local_name(node.element), node.element
    if name == "t" and _is_index(node):
        return Code("anchor", None, [node])
    if name in ("t", "noBreakHyphen") and node.run is not None:
        text = re.sub("[\r\n]", " ", element.text or "") if name == "t" else "\u2011"
        return _Text(text, child(node.run, "rPr"))
    is_picture = name == "drawing" and child(element, "inline") is not None
    return Code("single" if is_picture else _ROLES.get(name, "mark"), name, [node])


def _atoms(parent: Element, fields: Fields) -> Iterator[_Text | Code]:
    nodes, held = list(_nodes(parent)), list[_Node]()
    ranges, is_begun_here = _ranges(nodes), not fields.hide_text
    for place, node in enumerate(nodes):
        if fields.hide_text or local_name(node.element) == "fldChar":
            held.append(node)
            if (role := fields.follow(node.element)) and not fields.hide_text:
                yield Code(role if is_begun_here else "break", "field", held)
                held, is_begun_here = [], True
        elif container := _container(node.element):
            yield Code("open", local_name(node.element), container)
            yield from _atoms(container.inner, fields)
            yield Code("close", local_name(node.element), container)
        else:
            yield ranges.get(place) or _atom(node)
    if held:
        yield Code("break", "field", held)


def _usual(texts: Sequence[_Text]) -> Element | None:
    """Choose the properties of the text that gets no codes."""
    letters, examples = Counter[Look](), {}
    for text, properties in texts:
        letters[look := look_of(properties)] += len(text)
        examples[look] = properties
    frequent = [look for look, count in letters.most_common() if count >= _USUAL * letters.total()]
    return examples.get(min(frequent or letters, key=len, default=frozenset()))


def _new_run(like: Element, properties: Element | None) -> Element:
    run = new_element(like, "r")
    run.extend([] if properties is None else [copy.deepcopy(properties)])
    for change in run.findall("{*}rPr/{*}rPrChange"):  # its id may be used only once
        run[0].remove(change)
    return run


class Paragraph:
    def __init__(self, element: Element, fields: Fields) -> None:
        self.element, atoms = element, list(_atoms(element, fields))
        self._usual = _usual([atom for atom in atoms if isinstance(atom, _Text)])
        self.pieces = as_pieces(self._with_formatting(atoms))

    def _with_formatting(self, atoms: Sequence[_Text | Code]) -> Iterator[str | Code]:
        usual = look = look_of(self._usual)
        spaces = ""  # they take the look of their neighbours, if those agree
        for atom in (*atoms, None):
            if isinstance(atom, _Text) and atom.text in ("", " "):
                spaces += atom.text
                continue
            if isinstance(atom, _Text):
                own = look_of(atom.properties)
            else:
                own = look if atom and atom.role in ("single", "anchor", "mark") else usual
            if own != look and look != usual:
                yield Code("close", look, _Formatting(None))
            yield spaces
            if own not in (look, usual) and isinstance(atom, _Text):
                yield Code("open", own, _Formatting(atom.properties))
            yield atom.text if isinstance(atom, _Text) else atom or ""
            look, spaces = own, ""

    def _text_run(self, text: str, properties: Element | None) -> Element:
        run = _new_run(self.element, properties)
        for part in filter(None, re.split("(\u2011)", NOT_XML.sub("", text))):
            run.append(own := new_element(run, "noBreakHyphen" if part == "\u2011" else "t"))
            if part != "\u2011":
                own.text, own.attrib[XML + "space"] = part, "preserve"
        suit_run(run, text)
        return run

    def _kept(self, nodes: Sequence[_Node]) -> Iterator[Element]:
        """Move elements to their new place, and do not copy them: a text box may have changed."""
        for element, run in nodes:
            if run is not None:
                (holder := _new_run(run, child(run, "rPr"))).append(element)
            yield element if run is None else holder

    def write(self, pieces: Pieces) -> None:
        parents, formats = [_emptied(self.element)], [self._usual]
        for piece in as_pieces(pieces):
            if isinstance(piece, str):
                parents[-1].append(self._text_run(piece, formats[-1]))
            elif isinstance(original := piece.original, _Formatting):
                formats = [*formats, original.properties] if piece.role == "open" else formats[:-1]
            elif not isinstance(original, _Container):
                parents[-1].extend(list(self._kept(original)))
            elif piece.role == "open":
                parents[-1].append(original.outer)
                parents.append(_emptied(original.inner))
            else:
                parents.pop()


def _emptied(element: Element) -> Element:
    element[:] = [one for one in element if local_name(one) in _PROPERTIES]
    return element
