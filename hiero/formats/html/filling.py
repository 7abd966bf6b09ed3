"""Translating HTML by whole sentences. Tags are written back letter for letter."""

import html
import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from hiero.base.lines import Lines
from hiero.formats.html.nodes import VOID, HtmlNode, html_nodes
from hiero.formats.inline import Code, text_of
from hiero.formats.passages import Drafter, FilledDocument, Passage, Pieces, has_words
from hiero.text.languages import LanguagePair, is_right_to_left, normal_code, same_language
from hiero.text.segments.draft import Draft

_WORDED_ATTRIBUTES = ("alt", "title", "placeholder", "aria-label")
_ATTRIBUTE = re.compile(r"""([^\s/>][^\s/>=]*)(?:\s*=+\s*("[^"]*"|'[^']*'|[^\s>]*))?""")
_SPACES = re.compile(r"[ \t\n\r\f]+")
_CHARSET = re.compile(
    r"""(?:<meta[^<>]+charset|<\?xml[^<>]+encoding)\s*=\s*["']?([\w.:-]+)""", re.I
)

Run = list[HtmlNode]


def _worded_attributes(node: HtmlNode) -> Iterator[str]:
    names, values = list(_WORDED_ATTRIBUTES), node.attributes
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
    for match in _ATTRIBUTE.finditer(node.typed, 1 + len(node.name)):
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
    if node.is_left_alone or node.kind == "other" or node.name in VOID or node.typed.endswith("/>"):
        return Code("single", None, unit)
    return Code("open" if node.kind == "start" else "close", node.name, unit)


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


def translate_html(
    text: str, drafter: Drafter, languages: LanguagePair
) -> tuple[str, list[tuple[int, Draft]], str | None]:
    """Translate a page. Returns its new text, its drafts by line, and the language it named."""
    nodes = html_nodes(text)
    slots = [(node, name) for node in nodes for name in _worded_attributes(node)]
    blocks = list(_blocks(nodes))
    passages = [
        Passage(node.line, _SPACES.sub(" ", node.attributes[name] or "")) for node, name in slots
    ]
    passages += [Passage(block[0][0].line, list(map(_piece, block))) for block in blocks]
    results = drafter.translate(passages)
    for (node, name), translated in zip(slots, results, strict=False):
        _set_attribute(node, name, text_of(translated.pieces))
    for block, translated in zip(blocks, results[len(slots) :], strict=True):
        _replace(block, translated.pieces)
    root = next((node for node in nodes if node.name == "html" and node.kind == "start"), None)
    _set_language(nodes, languages)
    drafts = sorted(((one.line, one.draft) for one in results), key=lambda pair: pair[0])
    named = normal_code(root.attributes.get("lang")) if root else None
    return "".join(node.typed for node in nodes), drafts, named


def fill_html(file: Lines, drafter: Drafter, languages: LanguagePair) -> FilledDocument:
    if declared := _CHARSET.search(re.sub("<!--.*?(-->|$)", "", file.sample(), flags=re.S)):
        # Browsers read Latin-1 as Windows' variant of it.
        file.declare(re.sub("(?i)^(iso-?8859-1|latin-?1)$", "cp1252", declared[1]))
    text, drafts, named = translate_html("".join(file.texts()), drafter, languages)
    return FilledDocument(file.encoded(text), drafts, 0, (named, None))
