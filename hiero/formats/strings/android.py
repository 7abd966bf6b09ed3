"""Android's `strings.xml`: strings, arrays of them, and plurals."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from xml.parsers import expat

from hiero.base.lines import Lines
from hiero.formats.inline import text_of
from hiero.formats.passages import Filling, Passage, has_words
from hiero.formats.strings.android_text import AndroidText
from hiero.formats.strings.entries import form_of, merged, sources_of
from hiero.formats.template import Part, Slot, Template
from hiero.formats.xml_files import declare_encoding, parse_xml
from hiero.text.segments.matches import Context

_TAG = re.compile(rb"""<(?:"[^"]*"|'[^']*'|[^>"'])*>""")
_LISTS = ("resources", "string-array", "array", "plurals")


@dataclass
class _Node:
    """An element, with every letter that it was typed in."""

    name: str
    attributes: dict[str, str]
    line: int
    before: str  # all since the last tag of an element, comments too
    opening: str
    children: "list[_Node]" = field(default_factory=list)
    rest: str = ""  # what follows the last child; of a string or an item, all of its content
    closing: str = ""

    @property
    def indent(self) -> str:
        found = re.search(r"(\r\n|\r|\n)?[ \t]*\Z", self.before[-200:])
        return found[0] if found else ""

    @property
    def is_translatable(self) -> bool:
        has_text = self.name in (*_LISTS, "string") or (self.name, self.attributes.get("type")) in (
            ("item", None),
            ("item", "string"),
        )
        return has_text and self.attributes.get("translatable") != "false"

    def __str__(self) -> str:
        inner = "".join(one.before + str(one) for one in self.children)
        return self.opening + inner + self.rest + self.closing


def _parse(file: Lines) -> tuple[_Node, str]:
    """Return the root, and the text after it. expat tells where tags are, which lxml cannot."""
    declare_encoding(file)
    parse_xml(file.name, text := "".join(file.texts()), "resources")
    parser, data, done = expat.ParserCreate("utf-8"), text.encode(), 0
    around: list[_Node | None] = [top := _Node("resources", {}, 1, "", "")]

    def take_tag() -> tuple[str, str]:
        nonlocal done
        tag = _TAG.match(data, parser.CurrentByteIndex)
        assert tag
        before, done = data[done : tag.start()], tag.end()
        return before.decode(), tag[0].decode()

    def start(name: str, attributes: dict[str, str]) -> None:
        parent, node = around[-1], None
        if parent and parent.name in _LISTS and data[parser.CurrentByteIndex] == ord("<"):
            parent.children.append(
                node := _Node(name, attributes, parser.CurrentLineNumber, *take_tag())
            )
        around.append(node)

    def end(_: str) -> None:
        if (node := around.pop()) and not node.opening.endswith("/>"):
            node.rest, node.closing = take_tag()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.DefaultHandler = len  # with one, entities are not expanded
    parser.Parse(data, True)
    return top.children[0], data[done:].decode()


def _keyed(nodes: Sequence[_Node]) -> list[tuple[Hashable, _Node]]:
    return [
        ((one.name, *map(one.attributes.get, ("name", "product", "quantity"))), one)
        if one.attributes.keys() & {"name", "quantity"}
        else (place, one)
        for place, one in enumerate(nodes)
    ]


class AndroidStrings(Template):
    def __init__(self, file: Lines, filling: Filling) -> None:
        self._language, (source, after) = filling.languages[1], _parse(file)
        old, after = _parse(filling.existing) if filling.existing else (None, after)
        if old:  # strings that are taken over may need the source's prefixes
            declared = re.finditer(r"""\s(xmlns:\w+)\s*=\s*("[^"]*"|'[^']*')""", source.opening)
            needed = "".join(one[0] for one in declared if one[1] not in old.attributes)
            old.opening = re.sub(r"\s*/?>\Z", lambda _: needed + ">", old.opening)
            old.closing = old.closing or "</resources>"
        parts = [(old or source).before, *self._filled_in(source, old, ""), after]
        super().__init__(filling.existing or file, parts)

    def _with_categories(self, plural: _Node) -> list[_Node]:
        items = {one.attributes.get("quantity", ""): one for one in plural.children}
        texts = {name: text_of(AndroidText.of(one.rest).pieces) for name, one in items.items()}
        sources = sources_of(texts, self._language)
        if sources == {name: name for name in items}:
            return plural.children
        return [
            replace(
                items[of],
                attributes={"quantity": name},
                before=items[of].before if name == of else items[of].indent,
                opening=re.sub(rf"""(?<=["']){of}(?=["'])""", name, items[of].opening),
            )
            for name, of in sources.items()
        ]

    def _string(self, node: _Node, name: str) -> Iterator[Part]:
        text, category = AndroidText.of(node.rest), node.attributes.get("quantity", "")
        context = Context(name, form_of(category, self._language))
        passage = Passage(node.line, text.pieces, None, context, (name, category))
        own = Slot(passage, text.write, text.typed) if has_words(passage.source) else text.typed
        yield from (node.opening, text.before, own, text.after, node.closing)

    def _list(self, source: _Node, old: _Node | None, name: str) -> Iterator[Part]:
        wanted = self._with_categories(source) if source.name == "plurals" else source.children
        had, holder = old.children if old else [], old or source
        yield holder.opening
        for place, (new, kept) in enumerate(merged(_keyed(wanted), _keyed(had))):
            if new and new.is_translatable:
                yield (
                    kept.before if kept else (had[-1] if had else new).indent if old else new.before
                )
                own = name if source.name == "plurals" else f"{name}.{place}"
                yield from self._filled_in(new, kept, new.attributes.get("name", own))
            elif stays := kept or (None if old else new):  # a translation needs no other resources
                yield stays.before + str(stays)
        yield (holder.rest or source.rest) + holder.closing

    def _filled_in(self, source: _Node, old: _Node | None, name: str) -> Iterator[Part]:
        if source.name in _LISTS:
            yield from self._list(source, old if old and old.closing else None, name)
        elif old and old.rest.strip():
            self.kept += 1
            yield str(old)
        else:
            yield from self._string(source, name)
