"""OpenDocument text (odt): the paragraphs of its body, frames, notes, comments and headers."""

import re
from collections.abc import Hashable, Iterator, Sequence

from lxml import etree

from hiero.base.foreign_formats import ODT
from hiero.base.lines import NOT_XML, Lines
from hiero.formats.archives import Archive
from hiero.formats.inline import Code, Pieces, Role, as_pieces, without_seams
from hiero.formats.passages import Document, Filling, Passage, PassageTranslation, has_words
from hiero.formats.xml_files import Element, append_text, child, local_name, new_element
from hiero.text.languages import (
    is_east_asian,
    is_right_to_left,
    language_of_code,
    normal_code,
    same_language,
)

_TEXT, _STYLE, _FO = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("text", "style", "xsl-fo-compatible")
)
_DIRECTION = _STYLE + "writing-mode"
_MANIFEST = "META-INF/manifest.xml"
_GENERATED = (_TEXT + "tracked-changes", _TEXT + "index-body")  # deleted text, and contents
_CONTAINERS = (_TEXT + "span", _TEXT + "a", _TEXT + "meta")
_ROLES: dict[str, Role] = {"tab": "break", "line-break": "break", "note": "anchor"}
_MARK = re.compile(
    r"bookmark(-start|-end)?|change.*|annotation.*|soft-page-break|.*-mark.*(?<!ref)"
)
_UNSEEN = re.compile(r"rsid|language|country")  # among the names of a style's properties
_SPACES = re.compile(r"[ \t\r\n]+")
_MOST_SPACES = 1000  # of one element


def _looks(root: Element) -> dict[str, Hashable]:
    """Sum up what a reader sees of each automatic style. Revisions and spelling checks are not."""
    looks: dict[str, Hashable] = {}
    for style in root.findall(f"{{*}}automatic-styles/{_STYLE}style"):
        seen = [pair for one in style for pair in one.items() if not _UNSEEN.search(str(pair[0]))]
        parent = [style.get(_STYLE + "parent-style-name")]
        looks[style.get(_STYLE + "name", "")] = frozenset([*seen, *filter(None, parent)])
    return looks


def _role(element: Element) -> Role:
    is_floating = element.get(_TEXT + "anchor-type", "as-char") != "as-char"
    name = local_name(element)
    return (
        "mark" if is_floating or not name or _MARK.fullmatch(name) else _ROLES.get(name, "single")
    )


def _pieces(element: Element, looks: dict[str, Hashable]) -> Iterator[str | Code]:
    yield _SPACES.sub(" ", element.text or "")
    for inner in element:
        if inner.tag == _TEXT + "s":
            count = inner.get(_TEXT + "c", "1")
            yield " " * min(int(count[:9]) if count.isdecimal() else 1, _MOST_SPACES)
        elif inner.tag in _CONTAINERS and "".join(map(str, inner.itertext())).strip():
            style = inner.get(_TEXT + "style-name", "")
            key = looks.get(style, style) if inner.tag == _TEXT + "span" else local_name(inner)
            yield Code("open", key, inner) if key else ""
            yield from _pieces(inner, looks)
            yield Code("close", key, inner) if key else ""
        elif inner.tag == _TEXT + "span":
            yield from _pieces(inner, looks)
        else:
            yield Code(_role(inner), local_name(inner), inner)
        yield _SPACES.sub(" ", inner.tail or "")


def _is_same_span(one: Code, other: Code) -> bool:
    return one.key == other.key and one.original.tag == _TEXT + "span"


def _write(paragraph: Element, pieces: Pieces) -> None:
    paragraph.text, paragraph[:], around = None, [], [paragraph]
    for piece in as_pieces(pieces):
        parent = around[-1]
        if isinstance(piece, str):
            # Spaces after the first must be elements, or readers collapse them.
            for place, part in enumerate(re.split(r"(?<= )( +)", NOT_XML.sub("", piece))):
                if place % 2:
                    etree.SubElement(parent, _TEXT + "s", {_TEXT + "c": str(len(part))})
                else:
                    append_text(parent, part)
        elif piece.role == "open":
            around.append(etree.SubElement(parent, piece.original.tag, piece.original.attrib))
        elif piece.role == "close":
            around.pop()
        else:  # moved, not copied: the paragraphs of a note or a frame may have changed
            parent.append(piece.original)
            piece.original.tail = None


def _landmark(paragraph: Element) -> str:
    if level := paragraph.get(_TEXT + "outline-level"):
        return f"H{level}"
    parent = paragraph.getparent()
    return "Item" if parent is not None and parent.tag == _TEXT + "list-item" else ""


def _default_properties(styles: Element, kind: str) -> Element | None:
    """Find the "text" or the "paragraph" properties that all paragraphs start from, or add them."""
    if (holder := child(styles, "styles")) is None:
        return None
    default = holder.find(f"{_STYLE}default-style[@{_STYLE}family='paragraph']")
    if default is None:
        default = holder.makeelement(_STYLE + "default-style", {_STYLE + "family": "paragraph"})
        holder.insert(0, default)
    if (found := child(default, f"{kind}-properties")) is None:
        found = new_element(default, f"{kind}-properties")
        default.insert(0 if kind == "paragraph" else len(default), found)
    return found


def _set_direction(roots: Sequence[Element], is_backwards: bool) -> None:
    old, new = ("lr", "rl-tb") if is_backwards else ("rl", "lr-tb")
    for element in (one for root in roots for one in root.iterfind(f".//*[@{_DIRECTION}]")):
        if element.get(_DIRECTION, "").startswith(old):
            element.set(_DIRECTION, new)
    if is_backwards and (default := _default_properties(roots[-1], "paragraph")) is not None:
        default.attrib.update({_DIRECTION: new, _FO + "text-align": "end"})


class OpenDocument(Document):
    unit = "paragraph"

    def __init__(self, file: Lines, filling: Filling) -> None:
        archive = self._archive = Archive(file, ODT)
        if (
            _MANIFEST in archive
            and archive.read(_MANIFEST).find(".//{*}encryption-data") is not None
        ):
            raise archive.encrypted()
        parts = ["content.xml", *["styles.xml"] * ("styles.xml" in archive)]
        self._roots, self._asked = list(map(archive.edit, parts)), filling.languages
        found = []
        for root in self._roots:
            looks = _looks(root)
            for element in root.iter(_TEXT + "p", _TEXT + "h"):
                if next(element.iterancestors(*_GENERATED), None) is None:
                    found.append((element, without_seams(_pieces(element, looks), _is_same_span)))
        worded = [(at, *one) for at, one in enumerate(found, 1) if has_words(one[1])]
        self._paragraphs = [element for _, element, _ in worded]
        self.passages = [Passage(at, own, landmark=_landmark(one)) for at, one, own in worded]

    def _set_language(self, target: str) -> None:
        default = _default_properties(self._roots[-1], "text")
        source = self._asked[0] or (None if default is None else default.get(_FO + "language"))
        language = language_of_code(target) or target
        script = "complex" if is_right_to_left(target) else "asian" * is_east_asian(target)
        country = next((part for part in target.split("-")[1:] if len(part) == 2), "none")
        for element in (
            one for root in self._roots for one in root.iter(_STYLE + "text-properties")
        ):
            if element is default or same_language(element.get(_FO + "language"), source):
                element.set(_FO + "language", language)
                element.set(_FO + "country", country)
                if script:
                    element.set(f"{_STYLE}language-{script}", language)
                    element.set(f"{_STYLE}country-{script}", country)

    def filled(self, translations: Sequence[PassageTranslation]) -> bytes:
        pairs = zip(self._paragraphs, translations, strict=True)
        changed = [(element, one.pieces) for element, one in pairs if not one.is_unchanged]
        for element, pieces in changed:
            _write(element, pieces)
        if changed and (target := normal_code(self._asked[1])):
            self._set_language(target)
            _set_direction(self._roots, is_right_to_left(target))
        return self._archive.saved()
