"""Inline markup of any format, as codes among the pieces of a text."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

STAND_IN = re.compile(r'(</?g\d+>|\{x\d+\}|<br id="\d+"/>)')  # see `stand_ins.py`

Role = Literal["open", "close", "single", "break", "anchor", "mark"]


class Code(NamedTuple):
    """One piece of inline markup, such as a tag or a placeholder.

    No word moves across a "break". An opener or a closer whose partner is missing counts as one.
    The model never sees the last two roles. An "anchor", such as a footnote's, follows the word
    before it. A "mark", such as a bookmark, stays about as far into the text as it was.
    """

    role: Role
    key: Hashable  # the same for the two of a pair, and for its like in a translation
    original: Any = None  # what a document's writer needs to write it back: often its text
    is_fixed: bool = False  # whether the codes of its text must stay in their order


RichText = str | Sequence[str | Code]
Pieces = list[str | Code]


def text_of(rich: RichText) -> str:
    """A text without its inline codes."""
    return rich if isinstance(rich, str) else "".join(p for p in rich if isinstance(p, str))


def as_pieces(rich: str | Iterable[str | Code]) -> Pieces:
    """List a text's pieces, with one string at most between two codes."""
    pieces: Pieces = []
    for piece in filter(None, [rich] if isinstance(rich, str) else rich):
        if isinstance(piece, str) and pieces and isinstance(pieces[-1], str):
            pieces[-1] += piece
        else:
            pieces.append(piece)
    return pieces


def typed(pieces: Iterable[str | Code], escape: Callable[[str], str] = str) -> str:
    """Write a text whose codes have their own text as their originals."""
    return "".join(escape(one) if isinstance(one, str) else str(one.original) for one in pieces)


def shown(rich: RichText) -> str:
    """Write a text for a person to read: with those codes that are text, and on one line."""

    def seen(code: Code) -> str:
        is_text = isinstance(code.original, str) and code.role not in ("mark", "break")
        return code.original if is_text else " " * (code.role == "break")

    return " ".join(
        "".join(one if isinstance(one, str) else seen(one) for one in as_pieces(rich)).split()
    )


def tag_code(tag: str, name: str, lone: Role = "single") -> Code:
    """Make the code of a tag as HTML has them. One that has no end tag gets the role `lone`."""
    name = name.lower()
    if name in ("br", "hr", "img", "wbr") or tag.endswith(("/>", "/&gt;")):
        return Code("break" if name in ("br", "hr") else lone, name, tag)
    return Code("close" if tag.startswith(("</", "&lt;/")) else "open", name, tag)


def without_seams(pieces: Iterable[str | Code], is_same: Callable[[Code, Code], bool]) -> Pieces:
    """Make one pair of two like ones that have no more than a space between them."""
    found: Pieces = []
    around: list[Code] = []
    closed: tuple[int, Code] | None = None  # the latest closer's place, and its opener
    for piece in as_pieces(pieces):
        if isinstance(piece, Code) and piece.role == "open":
            if closed and found[closed[0] + 1 :] in ([], [" "]) and is_same(closed[1], piece):
                del found[closed[0]]
                around.append(closed[1])
                closed = None
                continue
            around.append(piece)
        elif isinstance(piece, Code) and piece.role == "close" and around:
            closed = len(found), around.pop()
        found.append(piece)
    return as_pieces(found)


def depths(pieces: Sequence[str | Code]) -> Iterator[int]:
    """Count the pairs around each piece. A pair's own codes are inside it."""
    openers, depth = partners(pieces), 0
    paired = set(openers.values())
    for place in range(len(pieces)):
        depth += place in paired
        yield depth
        depth -= place in openers


def partners(pieces: Sequence[str | Code]) -> dict[int, int]:
    """Map the place of each code that closes a well-nested pair to that of its opener."""
    found: dict[int, int] = {}
    waiting: list[tuple[Hashable, int]] = []
    open_keys: Counter[Hashable] = Counter()
    for place, code in enumerate(pieces):
        if isinstance(code, str):
            continue
        if code.role == "open":
            waiting.append((code.key, place))
            open_keys[code.key] += 1
        elif code.role == "close" and open_keys[code.key]:
            while place not in found:
                key, opener = waiting.pop()
                open_keys[key] -= 1
                if key == code.key:
                    found[place] = opener
    return found
