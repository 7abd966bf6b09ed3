"""Reading XML with lxml, so that nothing is fetched."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from lxml import etree

from hiero.base.errors import HieroError, error_at
from hiero.base.lines import Lines

Element = etree._Element
XML = "{http://www.w3.org/XML/1998/namespace}"

# libxml2 itself limits how far entities expand and how deeply elements nest.
_SAFE: dict[str, Any] = {
    "resolve_entities": "internal",
    "load_dtd": False,
    "no_network": True,
    "huge_tree": False,
}
_DECODED: dict[str, Any] = _SAFE | {"encoding": "utf-8"}  # by `Lines`
_DECLARED = re.compile(r"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)""")
_SOFT_BREAK = re.compile(r"&#x0*[BCbc];|&#0*1[12];|[\x0b\x0c]")
_CONTROL = re.compile(
    r"&#x0*(?:[0-8EFef]|1[0-9A-Fa-f]);|&#0*(?:[0-8]|1[4-9]|2\d|3[01]);|[\x01-\x08\x0e-\x1f]"
)


def local_name(element: Element) -> str:
    """An element's name without its namespace; empty for a comment or a processing instruction."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def children(element: Element, name: str) -> list[Element]:
    return list(element.iterchildren("{*}" + name))


def child(element: Element, name: str) -> Element | None:
    return next(element.iterchildren("{*}" + name), None)


def new_element(like: Element, name: str) -> Element:
    """Make an element in the namespace of another."""
    return like.makeelement(etree.QName(etree.QName(like).namespace, name))


def append_text(parent: Element, text: str) -> None:
    if len(parent):
        parent[-1].tail = (parent[-1].tail or "") + text
    else:
        parent.text = (parent.text or "") + text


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
            cause = cause.strip().partition("\n")[0]
            cause = f"this is not well-formed XML ({cause}); mend it, or export it again"
        raise error_at(name, error.lineno or 1, cause) from None


def _require_root(name: str, root: Element, roots: tuple[str, ...]) -> None:
    if local_name(root) not in roots:
        raise HieroError(
            f"{name} is XML with the root <{local_name(root)[:40]}>, not <{roots[0]}>; "
            "export it again"
        )


def parse_xml(name: str, text: str, root_name: str) -> Element:
    parser = etree.XMLParser(strip_cdata=False, **_DECODED)
    with _naming_faults(name):
        root = etree.fromstring(text.encode() or b" ", parser)
    _require_root(name, root, (root_name,))
    return root


def parse_part(name: str, data: bytes) -> Element:
    """Parse a part of an archive, in the encoding that it names."""
    with _naming_faults(name):
        return etree.fromstring(data or b" ", etree.XMLParser(**_SAFE))


def _freed(element: Element) -> Iterator[Element]:
    yield element
    element.clear()
    while element.getprevious() is not None:
        del element.getparent()[0]  # type: ignore[union-attr]


def stream_part(name: str, stream: IO[bytes], wanted: str) -> Iterator[Element]:
    with _naming_faults(name):
        for _, element in etree.iterparse(stream, tag="{*}" + wanted, **_SAFE):
            yield from _freed(element)


def without_controls(text: str) -> str:
    """Drop control characters, which XML forbids but files made from Word have.

    Its soft line break becomes a space.
    """
    return _CONTROL.sub("", _SOFT_BREAK.sub(" ", text))


def _cleaned(texts: Iterator[str]) -> Iterator[str]:
    rest = ""
    for text in texts:
        whole, sign, rest = (rest + text).rpartition("<")  # no reference is cut in two there
        rest = sign + rest
        yield without_controls(whole)
    yield rest


def stream_xml(file: Lines, roots: tuple[str, ...], names: tuple[str, ...]) -> Iterator[Element]:
    """The elements of these names, each freed once it has been used."""
    declare_encoding(file)
    parser: Any = etree.XMLPullParser(["end"], tag=["{*}" + name for name in names], **_DECODED)
    with _naming_faults(file.name):
        for text in _cleaned(file.texts()):
            parser.feed(text.encode())
            for _, element in parser.read_events():
                yield from _freed(element)
        _require_root(file.name, parser.close(), roots)
