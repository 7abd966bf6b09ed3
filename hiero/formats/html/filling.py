"""Translating HTML by whole sentences. Tags are written back letter for letter."""

import html
import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import webencodings

from hiero.base.lines import Lines
from hiero.formats.html.nodes import ATTRIBUTE, VOID, HtmlNode, html_nodes
from hiero.formats.inline import Code, Pieces, as_pieces, text_of
from hiero.formats.passages import Document, Filling, Passage, PassageTranslation, has_words
from hiero.text.languages import LanguagePair, is_right_to_left, normal_code, same_language

_WORDED_ATTRIBUTES = ("alt", "title", "placeholder", "aria-label")
_WORDED_IN = {"optgroup": "label", "option": "label", "track": "label", "th": "abbr"}
_WIDER = {"shift_jis": "cp932", "euc-kr": "cp949", "gbk": "gb18030", "big5": "big5hkscs"}
_SPACES = re.compile(r"[ \t\n\r\f]+")
_CHARSET = re.compile(
    r"""(?:<meta[^<>]+charset|<\?xml[^<>]+encoding)\s*=\s*["']?([\w.:-]+)""", re.I
)

Run = list[HtmlNode]


def _worded_attributes(node: HtmlNode) -> Iterator[str]:
    names, values = [*_WORDED_ATTRIBUTES, _WORDED_IN.get(node.name, "")], node.attributes
    if node.name == "meta" and (values.get("name") or "").lower() == "description":
        names.append("content")
    if node.name == "input" and (values.get("type") or "").lower() in ("submit", "reset", "button"):
        names += [] if "name" in values else ["value"]  # a named button's value is sent
    if node.is_left_alone and not node.has_own_words:
        return
    for name in names:
        if has_words(value := values.get(name) or "") and "<?" not in value:
            yield name


def _set_attribute(node: HtmlNode, name: str, value: str) -> None:
    for match in ATTRIBUTE.finditer(node.typed, 1 + len(node.name)):
        if match[1].lower() == name:
            quote = "'" if (match[2] or "").startswith("'") else '"'
            escaped = html.escape(value, quote=False).replace(quote, html.escape(quote))
            new = f"{match[1]}={quote}{escaped}{quote}"
            node.typed = node.typed[: match.start()] + new + node.typed[match.end() :]
            return
    end = 1 + len(node.name)
    node.typed = f'{node.typed[:end]} {name}="{html.escape(value)}"{node.typed[end:]}'


def _units(nodes: Sequence[HtmlNode]) -> Iterator[tuple[Run, bool]]:
    """Single nodes, and whole elements that are left alone; and whether each ends a sentence."""
    for is_left_alone, group in groupby(nodes, key=lambda node: node.is_left_alone):
        if not is_left_alone:
            yield from (([node], bool(node.name) and not node.is_inline) for node in group)
            continue
        run: Run = []
        for node in group:
            run.append(node)
            is_lone = node.name in VOID or node.typed.endswith("/>")
            is_outermost = run[0].kind == "start" and node.depth == run[0].depth
            if is_outermost and (is_lone or node.kind == "end"):
                yield run, not run[0].is_inline
                run = []
        if run:
            yield run, True


def _is_worded(unit: Run) -> bool:
    return unit[0].kind == "text" and has_words(unit[0].text)


def _trimmed(units: list[Run]) -> list[Run]:
    """The units without the spaces, comments and images at their edges."""

    def is_frame(unit: Run) -> bool:
        node = unit[0]
        return node.kind == "other" or node.name in VOID or not node.typed.strip()

    places = [place for place, unit in enumerate(units) if not is_frame(unit)]
    return units[places[0] : places[-1] + 1] if places else []


def _by_links(units: list[Run]) -> Iterator[list[Run]]:
    """Split a row of links with no words between them, which is a menu and not a sentence."""
    parts: list[list[Run]] = [[]]
    is_inside = False
    for unit in units:
        if unit[0].name == "a" and len(unit) == 1:
            is_inside = unit[0].kind == "start"
            parts.append([])
        elif not is_inside and _is_worded(unit):
            parts = [units]
            break
        else:
            parts[-1].append(unit)
    yield from parts


def _blocks(nodes: Sequence[HtmlNode]) -> Iterator[list[Run]]:
    """The stretches that are translated as one."""
    for ends_sentence, group in groupby(_units(nodes), key=lambda unit: unit[1]):
        if ends_sentence:
            continue
        for part in _by_links([unit for unit, _ in group]):
            if any(map(_is_worded, part)):
                yield _trimmed(part)


def _piece(unit: Run) -> str | Code:
    node = unit[0]
    if node.kind == "text":
        return _SPACES.sub(" ", node.text)
    if node.name == "wbr":
        return Code("mark", None, unit)
    if node.is_left_alone or node.kind == "other" or node.name in VOID or node.typed.endswith("/>"):
        return Code("single", None, unit)
    return Code("open" if node.kind == "start" else "close", node.name, unit)


def _pieces(block: list[Run]) -> Pieces:
    return as_pieces(map(_piece, block))


def _written(pieces: Pieces) -> str:
    return "".join(
        html.escape(piece, quote=False)
        if isinstance(piece, str)
        else "".join(node.typed for node in piece.original)
        for piece in pieces
    )


def _replace(block: list[Run], pieces: Pieces) -> None:
    """Replace a block by its translation. Spaces at its edges stay, as they lay the file out."""
    typed, spaces = "".join(node.typed for unit in block for node in unit), " \t\n\r\f"
    before, after = typed[: -len(typed.lstrip(spaces))], typed[len(typed.rstrip(spaces)) :]
    text = before + _written(pieces).strip(" ") + after
    for node in (node for unit in block for node in unit):
        node.typed = ""
    block[0][0].typed = text


def _set_language(nodes: Sequence[HtmlNode], languages: LanguagePair) -> None:
    """Set the target language on the page, and on each element that names the source language."""
    source, target = languages[0], normal_code(languages[1])
    if target is None:
        return
    direction = "rtl" if is_right_to_left(target) else "ltr"
    for node in (node for node in nodes if node.kind == "start" and not node.is_left_alone):
        for name in node.attributes.keys() & {"lang", "xml:lang"}:
            if node.name == "html" or same_language(node.attributes[name], source):
                _set_attribute(node, name, target)
        own = (node.attributes.get("dir") or "ltr").lower()
        if node.name == "html" and own not in (direction, "auto"):
            _set_attribute(node, "dir", direction)


def _value_of_option(nodes: Sequence[HtmlNode]) -> None:
    """Give each option that has no value its text as one, since that is what its form sends."""
    for node, following in pairwise(nodes):
        is_option = (node.kind, node.name) == ("start", "option") and "value" not in node.attributes
        if is_option and not node.is_left_alone and has_words(following.text):
            _set_attribute(node, "value", _SPACES.sub(" ", following.text).strip(" "))


class HtmlText:
    """A page or a part of one, with its passages."""

    def __init__(self, text: str, languages: LanguagePair) -> None:
        nodes = self._nodes = html_nodes(text, languages[0])
        self._languages, self._blocks = languages, list(_blocks(nodes))
        self._slots = [(node, name) for node in nodes for name in _worded_attributes(node)]
        self.passages = [
            Passage(node.line, _SPACES.sub(" ", node.attributes[name] or ""), landmark=name)
            for node, name in self._slots
        ]
        self.passages += [
            Passage(block[0][0].line, _pieces(block), landmark=block[0][0].block.upper())
            for block in self._blocks
        ]
        root = next((node for node in nodes if (node.kind, node.name) == ("start", "html")), None)
        self.language = normal_code(root.attributes.get("lang")) if root else None

    def translated(self, translations: Sequence[PassageTranslation]) -> str:
        _set_language(self._nodes, self._languages)
        if not all(one.is_unchanged for one in translations):
            _value_of_option(self._nodes)
        for (node, name), one in zip(self._slots, translations, strict=False):
            if not one.is_unchanged:
                _set_attribute(node, name, text_of(one.pieces))
        for block, one in zip(self._blocks, translations[len(self._slots) :], strict=True):
            if not one.is_unchanged:
                _replace(block, one.pieces)
        return "".join(node.typed for node in self._nodes)


def _encoding_of(label: str) -> str:
    """Name the codec that browsers take a label for. Most are wider than their names say."""
    found = webencodings.lookup(label)
    if not found or found.name in ("replacement", "x-user-defined"):
        return label
    return _WIDER.get(found.name, found.codec_info.name)


class Page(Document):
    def __init__(self, file: Lines, filling: Filling) -> None:
        if declared := _CHARSET.search(re.sub("<!--.*?(-->|$)", "", file.sample(), flags=re.S)):
            file.declare(_encoding_of(declared[1]), yields=True)
        self._file, self._html = file, HtmlText("".join(file.texts()), filling.languages)
        self.passages, self.languages = self._html.passages, (self._html.language, None)

    def filled(self, translations: Sequence[PassageTranslation]) -> bytes:
        return self._file.encoded(self._html.translated(translations))
