"""The directives of format strings, which a translation must keep or a program would crash."""

import re
from collections.abc import Collection
from typing import NamedTuple

from hiero.formats.inline import Code, Pieces, RichText, as_pieces, typed

_FLAGS = r"[-+ #'\d$*.]*"
_CONVERSION = rf"{_FLAGS}(?:[hlLqjzt]*.|$)"
_PERCENT = rf"%(?:{_FLAGS}<PRI\w+>|(?:\([^)]*\)|[{{<][^}}>]*[}}>])?{_CONVERSION})"
_BRACE = r"\{\{|\}\}|\{[^{}]*\}|[{}]"
_SYNTAXES = {
    **dict.fromkeys(["python-brace", "perl-brace", "java", "csharp", "c++", "rust"], _BRACE),
    **dict.fromkeys(["qt", "qt-plural", "kde", "kde-kuit", "ycp", "smalltalk"], r"%L?(?:\d+|n)"),
    **dict.fromkeys(["lisp", "scheme"], r"~[^A-Za-z~%]*."),
    "sh": r"\$\{?\w*\}?",
}
_NAMED = re.compile(r"%(?:[({%]|<(?!PRI)|\d+\$|L?\d+$)|\{\w|\$")
_NUMBERED = re.compile(r"%(\d+)\$(.*)", re.S)
_JAVA_LITERAL = re.compile(r"('[{}][^']*')")


def unquoted(text: str, flags: Collection[str]) -> RichText:
    """Undo the quoting of Java's MessageFormat: `''` is an apostrophe, and `'{'` a brace."""
    if "java-format" not in flags:
        return text
    parts = _JAVA_LITERAL.split(text.replace("''", "\0"))
    if len(parts) == 1:
        return text.replace("''", "'")
    return as_pieces(
        Code("single", part, part.replace("\0", "''")) if place % 2 else part.replace("\0", "'")
        for place, part in enumerate(parts)
    )


def quoted(pieces: Pieces, flags: Collection[str]) -> str:
    return typed(pieces, lambda text: text.replace("'", "''") if "java-format" in flags else text)


class Directives(NamedTuple):
    in_turn: list[str]  # in the order of their arguments
    named: set[str]

    def are_among(self, other: "Directives") -> bool:
        return self.in_turn == other.in_turn[: len(self.in_turn)] and self.named <= other.named


def directives(text: str, flags: Collection[str]) -> Directives:
    """Find a text's directives, in the syntax that a PO entry's flags name, such as c-format.

    Numbered ones, as in `%2$d %1$s`, count as `%s %d`: they take the same arguments.
    """
    kinds = [flag[:-7] for flag in flags if flag.endswith("-format") and not flag.startswith("no-")]
    patterns = sorted({_SYNTAXES.get(kind, _PERCENT) for kind in kinds})
    found = [one for pattern in patterns for one in re.findall(pattern, text, re.S)]
    in_turn = [one for one in found if not _NAMED.match(one)]
    named = {one for one in found if _NAMED.match(one)} - {"%%"}
    numbered = sorted((int(one[1]), one[2]) for one in map(_NUMBERED.match, named) if one)
    if not in_turn and [number for number, _ in numbered] == list(range(1, len(named) + 1)):
        return Directives([f"%{conversion}" for _, conversion in numbered], set())
    return Directives(in_turn, named)
