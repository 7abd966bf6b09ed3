"""The inline elements of TMX and XLIFF, as codes."""

import re
from collections.abc import Callable, Hashable, Iterator
from itertools import takewhile

from hiero.formats.inline import Code, Pieces, RichText, as_pieces
from hiero.formats.xml_files import Element, local_name

AROUND_TEXT = frozenset(["g", "pc", "mrk", "hi"])
_OPENERS, _CLOSERS = frozenset(["bpt", "bx", "sc", "sm"]), frozenset(["ept", "ex", "ec", "em"])
_UNWRAPPED = ("x-sdl-added", "x-sdl-comment", "x-sdl-location")  # Trados' marks of a revision
_ANGULAR = re.compile(r"(START|CLOSE)_(\w+?)(?:_\d+)?")  # the id of an <x/> that is half a pair


def _first_attribute(element: Element, *names: str) -> str | None:
    return next(filter(None, map(element.get, names)), None)


def _empty_code(element: Element, keys: dict[Hashable, Hashable]) -> Code:
    """TMX pairs codes by `i` within a text, and by `x` across languages. `keys` maps the two."""
    name, key = local_name(element), _first_attribute(element, "x", "id") or element.text
    if name in _OPENERS or name in _CLOSERS:
        own = _first_attribute(element, "rid", "startRef", "i", "id")
        if name == "bpt" and element.get("x"):
            keys[own] = "x", element.get("x")
        return Code("open" if name in _OPENERS else "close", keys.get(own, own), element)
    if name == "x" and (half := _ANGULAR.fullmatch(element.get("id", ""))):
        return Code("open" if half[1] == "START" else "close", half[2], element)
    return Code("break" if name == "it" else "single", key, element)


def _pieces(
    element: Element, clean: Callable[[str], str], keys: dict[Hashable, Hashable]
) -> Iterator[str | Code]:
    yield clean(element.text or "")
    for inner in element:
        name, kind = local_name(inner), inner.get("mtype")
        is_fixed = inner.get("canReorder") in ("no", "firstNo")
        if kind in _UNWRAPPED:
            yield from _pieces(inner, clean, keys)
        elif name in AROUND_TEXT and kind != "x-sdl-deleted":
            key = name, _first_attribute(inner, "x", "id") or inner.text
            if kind == "protected" or inner.get("translate") == "no":
                yield Code("single", key, inner)
            else:
                yield Code("open", key, inner, is_fixed)
                yield from _pieces(inner, clean, keys)
                yield Code("close", key, inner)
        elif name and name not in AROUND_TEXT:
            yield _empty_code(inner, keys)._replace(is_fixed=is_fixed)
        yield clean(inner.tail or "")


def _protects(element: Element) -> bool:
    return local_name(element) == "sm" and element.get("translate") == "no"


def _protected_before(element: Element) -> set[str | None]:
    """Find the spans of XLIFF 2 that are not to be translated, and that earlier segments begin."""
    unit, open_spans = next(element.iterancestors("{*}unit"), None), set[str | None]()
    texts = () if unit is None else unit.iter(element.tag)
    for text in takewhile(lambda one: one is not element, texts):
        open_spans |= {one.get("id") for one in text.iter() if _protects(one)}
        open_spans -= {one.get("startRef") for one in text.iter("{*}em")}
    return open_spans


def _with_protected(pieces: Pieces, open_spans: set[str | None]) -> Iterator[str | Code]:
    """Make one code of each span that is not to be translated. Its original lists its pieces."""
    held: Pieces = []
    for piece in pieces:
        if isinstance(piece, Code) and _protects(piece.original):
            open_spans.add(piece.original.get("id"))
        if not open_spans:
            yield piece
            continue
        held.append(piece)
        if isinstance(piece, Code) and local_name(piece.original) == "em":
            open_spans.discard(piece.original.get("startRef"))
        if not open_spans:
            yield Code("single", "protected", held)
            held = []
    yield from [Code("break", "protected", held)] * bool(held)


def rich_text(element: Element, clean: Callable[[str], str] = str) -> RichText:
    """The text of an element. Each code's `original` is the inline element that it comes from."""
    open_spans = _protected_before(element) if local_name(element) != "seg" else set()
    if not (len(element) or open_spans):
        return clean(element.text or "")
    return as_pieces(_with_protected(as_pieces(_pieces(element, clean, {})), open_spans))
