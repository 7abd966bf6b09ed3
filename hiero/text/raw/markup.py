"""The pairs of tags that messages have beside HTML's: Markdown's, BBCode's, USFM's and Phrase's.

Their signs are common in prose too, so each counts only where its partner is near.
"""

from typing import Literal, NamedTuple

import regex

_NEAR = "{1,400}?"
_STARTS, _ENDS = r"""(?=[\w"'`(\[<%{$\p{Pi}\p{Ps}\u00bf\u00a1])""", r"(?<=[^\s*_\\])"
_TARGET = r"""\]\((?:[^\s()]|\([^\s()]{0,100}\)){1,500}+(?:[ ]"[^"]{0,200}")?\)"""
_BBCODE = "b|i|u|s|url|color|size|font|center|code|quote|img|ref"


def _emphasis(sign: str, content: str, outside: str) -> tuple[str, str]:
    """`outside` is what may not stand beside the pair."""
    opener, closer = rf"(?<!{outside}){sign}", rf"{_ENDS}{sign}(?!{outside})"
    return (
        rf"{opener}{_STARTS}(?={content}{closer})",
        rf"(?={sign})(?<={opener}{_STARTS}{content}){closer}",
    )


# Each is an opener and a closer. A group in them is the name that the two must share.
_PAIRS = {
    "***": _emphasis(r"\*\*\*", rf"[^*]{_NEAR}", r"[*\\]"),
    "**": _emphasis(r"\*\*", rf"(?:[^*]|(?<!\*)\*(?!\*)){_NEAR}", r"[*\\/]"),
    "~~": _emphasis("~~", rf"[^~]{_NEAR}", "~"),
    "*": _emphasis(r"\*", rf"(?:[^*]|\*\*){_NEAR}", r"[\w*\\/]"),
    "__": _emphasis("__", rf"[^_\s]{_NEAR}[ ][^_]{_NEAR}", r"\w"),  # __init__ is a name
    "_": _emphasis("_", rf"[^_]{_NEAR}", r"[\w\\]"),
    "link": (
        rf"!?\[(?=(?:[^\[\]]|\[[^\[\]]{{0,200}}\]){_NEAR}{_TARGET})",
        rf"(?=\]\()(?<=\[.{_NEAR}){_TARGET}",
    ),
    # A role or a link of reStructuredText that has a title of its own.
    "title": (
        rf"(?<![\w`])(?::[\w:.+-]{{1,40}}:`(?=[^`<]{_NEAR}[ ]<[^`<>]{_NEAR}>`)"
        rf"|`(?=[^`<]{_NEAR}[ ]<[^`<>]{_NEAR}>`_))",
        rf"(?=[ ]<)(?<=(?<![\w`])`[^`<\s][^`<]{{0,400}}|:`[^`<]{_NEAR})"
        rf"[ ]<[^`<>]{_NEAR}>`(?:__?|(?<=:`[^`]++`))",
    ),
    "bbcode": (
        rf"\[(?P<name>{_BBCODE})(?:=[^\]]{{1,200}})?\](?=.{_NEAR}\[/(?P=name)\])",
        rf"\[/(?P<name>{_BBCODE})\]",
    ),
    "usfm": (
        rf"\\(?P<name>\+?[a-z]{{1,6}}\d?)[ ](?=.{_NEAR}\\(?P=name)\*)",
        r"\\(?P<name>\+?[a-z]{1,6}\d?)\*",
    ),
    "phrase": (r"\{(?P<name>\d{1,3}|[biu^_]{1,4})>", r"<(?P<name>\d{1,3}|[biu^_]{1,4})\}"),
}
# The first sign of each comes first, since most places in a text then fail at once.
LIGHT_TAG = r"(?=[*~_!\[\]:`\\{<]|[ ]<)(?:{})".replace(
    "{}", "|".join(pattern for pair in _PAIRS.values() for pattern in pair)
)
_FLAGS = regex.VERBOSE | regex.VERSION1
_HTML = regex.compile(r"<(/?)([^\s/>]*)")
_COMPILED = [
    (kind, role, regex.compile(pattern, _FLAGS))
    for kind, pair in _PAIRS.items()
    for role, pattern in zip(("open", "close"), pair, strict=True)
]


class Tag(NamedTuple):
    name: str  # the same for the two of a pair
    role: Literal["open", "close", "lone"]


def tag_at(line: str, start: int, end: int) -> Tag:
    """Tell what kind of tag a part of a line is."""
    if line[end - 1] == ">" and (found := _HTML.match(line, start)):
        is_lone = line.endswith("/>", 0, end)
        return Tag(found[2].lower(), "lone" if is_lone else "close" if found[1] else "open")
    for kind, role, pattern in _COMPILED:
        if (found := pattern.match(line, start)) and found.end() == end:
            name = f"{kind} {found.groupdict().get('name', '')}"
            return Tag(name, "open" if role == "open" else "close")
    return Tag("", "lone")
