"""An HTML text as a flat list of tags and texts, each with the letters that it was typed in."""

import html
import re
from collections import Counter
from dataclasses import dataclass, field
from html.entities import html5
from html.parser import HTMLParser
from itertools import accumulate
from typing import Literal

from hiero.text.languages import normal_code, same_language

# What stands within a sentence. Any other element that HTML defines ends one.
INLINE = frozenset(
    """a abbr acronym b bdi bdo big cite code data del dfn em font i img input ins kbd label mark
    math nobr output picture q rp rt ruby s samp small source span strike strong sub sup svg time
    tt u var wbr""".split()  # noqa: SIM905
)
VOID = frozenset("area base br col embed hr img input link meta source track wbr".split())  # noqa: SIM905
_LEFT_ALONE = frozenset("code kbd math pre samp script style svg textarea var".split())  # noqa: SIM905
# In an icon font, a word is the name of a picture.
_CLASSES = re.compile(r"(?<!\S)(notranslate(?!\S)|material-(icons|symbols))")
ATTRIBUTE = re.compile(r"""([^\s/>][^\s/>=]*)(?:\s*=+\s*("[^"]*"|'[^']*'|[^\s>]*))?""")
_REFERENCE = re.compile(r"&#[xX]?[0-9a-fA-F]{1,18};?|&([A-Za-z0-9]{1,40}+(?:;|(?!=)))")
_ENDS_PARAGRAPH = frozenset(
    """address article aside blockquote center dd details dialog dir div dl dt fieldset figcaption
    figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr li main menu nav ol p pre search section
    summary table td th tr ul""".split()  # noqa: SIM905
)
# The open elements that a start tag ends, since their end tags may be left out.
_ENDS = {
    "li": ("li",),
    "dt": ("dt", "dd"),
    "dd": ("dt", "dd"),
    "td": ("td", "th"),
    "th": ("td", "th"),
    "tr": ("td", "th", "tr"),
    "option": ("option",),
}


@dataclass
class HtmlNode:
    kind: Literal["text", "start", "end", "other"]
    line: int
    start: int  # its place in the document
    name: str = ""
    text: str = ""  # of a text, with its references resolved
    attributes: dict[str, str | None] = field(default_factory=dict)
    typed: str = ""
    is_left_alone: bool = False
    has_own_words: bool = False  # whether its attributes are translated although it is left alone
    depth: int = 0  # of a tag: the elements around its own
    block: str = ""  # the nearest element around it that is not inline
    is_foreign: bool = False  # whether it is left alone only for being in another language

    @property
    def is_inline(self) -> bool:
        return self.name in INLINE or "-" in self.name or ":" in self.name


def _attributes(tag: str, name: str) -> dict[str, str | None]:
    """Read a tag's attributes. In these, `&copy=2` is no reference, as it would be in a text."""

    def resolved(found: re.Match[str]) -> str:
        return html5.get(found[1], found[0]) if found[1] else html.unescape(found[0])

    found: dict[str, str | None] = {}
    for one in ATTRIBUTE.finditer(tag, 1 + len(name)):
        value = one[2][1:-1] if one[2] and one[2][0] in "\"'" else one[2]
        found.setdefault(one[1].lower(), value and _REFERENCE.sub(resolved, value))
    return found


class _Scanner(HTMLParser):
    def __init__(self, text: str, language: str | None) -> None:
        super().__init__()
        self._languages = [language]  # those that are translated: this one, and the page's
        self.nodes: list[HtmlNode] = []
        self._line_starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
        self._open: list[HtmlNode] = []
        self._open_names: Counter[str] = Counter()

    def _add(self, kind: Literal["text", "start", "end", "other"], name: str = "") -> HtmlNode:
        line, column = self.getpos()
        node = HtmlNode(kind, line, self._line_starts[line - 1] + column, name)
        node.depth = len(self._open)
        if self._open:
            parent = self._open[-1]
            node.is_left_alone, node.is_foreign = parent.is_left_alone, parent.is_foreign
            node.block = parent.block if parent.is_inline else parent.name
        self.nodes.append(node)
        return node

    def _close(self) -> HtmlNode:
        self._open_names[self._open[-1].name] -= 1
        return self._open.pop()

    def _follow_language(self, node: HtmlNode) -> None:
        named = normal_code(node.attributes.get("lang") or node.attributes.get("xml:lang"))
        if node.name in ("html", "body"):
            self._languages.append(named)
        elif named and any(self._languages) and (node.is_foreign or not node.is_left_alone):
            is_foreign = not any(same_language(named, one) for one in self._languages)
            node.is_foreign = node.is_left_alone = is_foreign

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        is_block = tag in _ENDS_PARAGRAPH
        while self._open and self._open[-1].name in (*_ENDS.get(tag, ()), "p" * is_block):
            self._close()
        node = self._add("start", tag)
        node.attributes = _attributes(self.get_starttag_text() or "", tag)
        self._follow_language(node)
        wish = (node.attributes.get("translate") or "").lower()
        is_marked = wish == "no" or bool(_CLASSES.search(node.attributes.get("class") or ""))
        node.has_own_words = not (is_marked or node.is_left_alone) and tag == "textarea"
        if tag in _LEFT_ALONE or is_marked:
            node.is_left_alone, node.is_foreign = True, False
        elif wish == "yes":
            node.is_left_alone = False
        if tag not in VOID:
            self._open.append(node)
            self._open_names[tag] += 1

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_starttag(tag, attrs)
        if tag not in VOID:
            self._close()

    def handle_endtag(self, tag: str) -> None:
        node = self._add("end", tag)
        while self._open_names[tag]:
            if (opener := self._close()).name == tag:
                node.is_left_alone, node.depth = opener.is_left_alone, opener.depth
                break

    def handle_data(self, data: str) -> None:
        self._add("text").text = data

    def handle_comment(self, data: str) -> None:
        self._add("other")

    handle_decl = handle_pi = unknown_decl = handle_comment  # type: ignore[assignment]


def _blanked(match: re.Match[str]) -> str:
    return re.sub("[<>\"']", " ", match[0])


def html_nodes(text: str, language: str | None = None) -> list[HtmlNode]:
    """Split a page into nodes, whose `typed` parts add up to the text.

    What is in neither the page's language nor this one is left alone.
    """
    scanner = _Scanner(text, language)
    scanner.nodes.append(HtmlNode("other", 1, 0))
    # Some versions of the parser give up at an unknown marked section; browsers see a comment.
    masked = re.sub(r"<!\[(?!CDATA\[)", "<!-", text)
    # It would end PHP at its first `>`, and fail at a reference with thousands of digits.
    masked = re.sub(r"(?<=<\?)[^?]*+(?:\?(?!>)[^?]*+){0,99}(?=\?>)", _blanked, masked)
    scanner.feed(
        re.sub(r"(?<=&#)\d{20,}", lambda digits: "9" * 19 + " " * (len(digits[0]) - 19), masked)
    )
    scanner.close()
    ends = [*(node.start for node in scanner.nodes[1:]), len(text)]
    for node, end in zip(scanner.nodes, ends, strict=True):
        node.typed = text[node.start : end]
    return scanner.nodes
