"""Reading XML with lxml, so that nothing is fetched, and the inline elements of TMX and XLIFF."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from lxml import etree

from hiero.base.errors import HieroError, error_at
from hiero.base.lines import Lines
from hiero.formats.inline import Code, RichText

Element = etree._Element
XML = "{http://www.w3.org/XML/1998/namespace}"

# libxml2 itself limits how far entities expand and how deeply elements nest.
_SAFE: dict[str, Any] = {
    "resolve_entities": "internal",
    "load_dtd": False,
    "no_network": True,
    "huge_tree": False,
    "encoding": "utf-8",  # `Lines` has decoded it
}
_DECLARED = re.compile(r"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)""")
_CONTROL = re.compile(r"&#x0*(?:[0-8BCEFbcef]|1[0-9A-Fa-f]);|[\x01-\x08\x0b\x0c\x0e-\x1f]")
_AROUND_TEXT = frozenset(["g", "pc", "mrk", "hi"])
_OPENERS, _CLOSERS = frozenset(["bpt", "bx", "sc", "sm"]), frozenset(["ept", "ex", "ec", "em"])


def local_name(element: Element) -> str:
    """An element's name without its namespace; empty for a comment or a processing instruction."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def children(element: Element, name: str) -> list[Element]:
    return list(element.iterchildren("{*}" + name))


def child(element: Element, name: str) -> Element | None:
    return next(element.iterchildren("{*}" + name), None)


def line_of(element: Element) -> int:
    line: int = element.sourceline or 1  # type: ignore[assignment]
    return line


def declare_encoding(file: Lines) -> None:
    if declared := _DECLARED.match(file.sample()):
        file.declare(declared[1])


@contextmanager
def _naming_faults(name: str) -> Iterator[None]:
    try:
        yield
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? (line \d+, column \d+|see xml\w+\.?|use XML_\w+ option)", "", error.msg)
        if re.search("amplification|entity (nesting|reference loop)", cause):
            cause = "its entities expand to too much text; write the text out in their place"
        elif undefined := re.match(r"Entity '(.{1,40})' not defined", cause):
            cause = f"&{undefined[1]}; is not defined in the file itself, and nothing is fetched"
            cause += "; write the text out in its place"
        else:
            cause = f"this is not well-formed XML ({cause.strip()}); mend it, or export it again"
        raise error_at(name, error.lineno or 1, cause) from None


def _require_root(name: str, root: Element, roots: tuple[str, ...]) -> None:
    if local_name(root) not in roots:
        raise HieroError(
            f"{name} is XML with the root <{local_name(root)[:40]}>, not <{roots[0]}>; "
            "export it again"
        )


def parse_xml(name: str, text: str, root_name: str) -> Element:
    parser = etree.XMLParser(strip_cdata=False, **_SAFE)
    with _naming_faults(name):
        root = etree.fromstring(text.encode() or b" ", parser)
    _require_root(name, root, (root_name,))
    return root


def _without_controls(texts: Iterator[str]) -> Iterator[str]:
    """Drop control characters, which XML forbids but translation memories made from Word have."""
    rest = ""
    for text in texts:
        whole, sign, rest = (rest + text).rpartition("<")  # no reference is cut in two there
        rest = sign + rest
        yield _CONTROL.sub("", whole)
    yield rest


def stream_xml(file: Lines, roots: tuple[str, ...], names: tuple[str, ...]) -> Iterator[Element]:
    """The elements of these names, each freed once it has been used."""
    declare_encoding(file)
    parser: Any = etree.XMLPullParser(["end"], tag=["{*}" + name for name in names], **_SAFE)
    with _naming_faults(file.name):
        for text in _without_controls(file.texts()):
            parser.feed(text.encode())
            for _, element in parser.read_events():
                yield element
                element.clear()
                while element.getprevious() is not None:
                    del element.getparent()[0]
        _require_root(file.name, parser.close(), roots)


def _first_attribute(element: Element, *names: str) -> str | None:
    return next(filter(None, map(element.get, names)), None)


def _pieces(element: Element, clean: Callable[[str], str]) -> Iterator[str | Code]:
    yield clean(element.text or "")
    for inner in element:
        name = local_name(inner)
        is_protected = inner.get("mtype") == "protected" or inner.get("translate") == "no"
        key = _first_attribute(inner, "x", "id") or inner.text
        if name in _AROUND_TEXT and not is_protected:
            yield Code("open", (name, key), inner)
            yield from _pieces(inner, clean)
            yield Code("close", (name, key), inner)
        elif name in _OPENERS or name in _CLOSERS:
            key = _first_attribute(inner, "rid", "startRef", "i", "id")
            yield Code("open" if name in _OPENERS else "close", key, inner)
        elif name:
            yield Code("break" if name == "it" else "single", key, inner)
        yield clean(inner.tail or "")


def rich_text(element: Element, clean: Callable[[str], str] = str) -> RichText:
    """The text of an element. Each code's `original` is the inline element that it comes from."""
    if not len(element):
        return clean(element.text or "")
    return [piece for piece in _pieces(element, clean) if piece]
