"""Finding what is not language: tags, placeholders, links, paths, names from code, and numbers.

Each pattern starts only at the edge of a word, or is bounded, so a scan takes linear time.
"""

from functools import cache
from typing import NamedTuple

import regex

from hiero.text.raw.markup import LIGHT_TAG
from hiero.text.segments.scripts import UNSPACED
from hiero.text.segments.segment import CODE, EMOJI, NUMBER, PLACEHOLDER, TAG

BREAK = "break"  # a tab, a line break or a wide space: no word moves across it

# A letter of a name. Chinese or Korean may follow a name with no space, and is no part of it.
_L = rf"[\w--[{UNSPACED}\p{{Hangul}}]]"
_LATIN = r"[\p{Latin}\d]"

_TAG = r"""<!--.{0,1000}?-->
    | </?\w[\w:.-]*+(?:\s(?:"[^"]{0,2000}+"|'[^']{0,2000}+'|[^<>]){0,500}+)?/?>"""
_CONVERSION = r"""[-+0\#']{0,3}(?:\d{1,3}|\*)?(?:\.(?:\d{1,3}|\*))?
    (?:<PRI\w{1,12}>|(?:hh|ll|[hlLjzt])[diouxXcsfeg]|[A-Za-z@])"""
_POSITIONAL = rf"(?!(?<=\d)%[a-z]{{2}})%{_CONVERSION} | \{{(?:[:!][^{{}}\s]{{1,20}})?\}}"
_PLACEHOLDER = rf"""%% | %\#@\w{{1,64}}@ | %L(?:[1-9]\d?|n) | \[X\d{{1,6}}X\] | \$[A-Z_\d]{{1,64}}\$
    | (?<![\w%])%[a-z_]{{3,64}}%(?![\w%]) | \{{'[^']{{1,20}}'\}} | \{{[ ][$-][\w.-]{{1,64}}[ ]\}}
    | (?<!\w)@(?:\.[a-z]{{1,12}})?:[\w.]{{1,100}}(?<!\.) | \$t\([^()]{{1,200}}\)
    | %(?:\d{{1,2}}\$|\([\w.]{{1,64}}\)){_CONVERSION} | {_POSITIONAL}
    | (?<!\d)%[1-9](?![.,]?\d) | (?<=%\d)%[1-9]
    | \{{\{{[^{{}}]{{1,100}}\}}\}} | \{{%[^{{}}]{{1,200}}%\}}
    | [$%\#]?\{{[\w.\[\]-]{{1,64}}(?:[:!,][^{{}}]{{0,40}})?\}}
    | (?<!{_L})\$[A-Za-z_]\w*+ | &\#?\w{{1,32}};"""
_ISOLATED = rf"[\u2066-\u2068](?:{_PLACEHOLDER}|[^\s\u2066-\u2069]{{1,100}})\u2069"

_CJK_MARKS = r"\u3000-\u303f\uff00-\uff65"
_URL_END = rf"""(?:[^\s<>"\\()\u00ab\u00bb\u201c\u201d{_CJK_MARKS}]|\([^\s()<>]{{0,100}}\))*
    (?<![.,;:!?'\]\u2019\u2026\u0964\u060c\u061f])"""
_PATH_PART = rf"(?:{_PLACEHOLDER}|{_L}|[*~+-]|\.++(?={_L}|[/\\]))++"
_CODES = [
    rf"(?<!{_L})(?:[a-z]{{2,10}}://|www\.|mailto:)(?:{_L}|[.:@-])*(?:[/?\#]{_URL_END}|(?<={_L}))",
    rf"(?<!{_L}|[.+'-])(?:{_L}|[.+'-]){{1,64}}+@(?:{_L}|-)++(?:\.(?:{_L}|-)++)+",  # e-mail
    rf"(?<![^\s(\['\"\p{{Pi}}\p{{Ps}}])\.[a-z][\w-]++(?:[./]{_PATH_PART})*+/?",  # .git/info
    rf"(?<![\w/.)\]}}>])(?:~|\.\.?)?(?:/{_PATH_PART})++/?",  # a Unix path
    rf"(?<!{_L})(?:[A-Za-z]:|\\)(?:\\{_PATH_PART})++",  # a Windows path
    # A file's name or a host's, with the folders before it or the path after it.
    rf"""(?<!{_L}|[./-])(?:{_L}|-)++(?:[./](?:{_L}|-)++)+(?<=\.[a-z]\w{{1,40}})
    (?:/{_URL_END})?""",
    rf"(?<!{_L}|[\#&])\#\w*?[^\W\d]\w*+",  # a hashtag
    rf"(?<!{_L}|@)@{_L}++",  # a user's name
    r"(?<!`)``[^`\n](?:[^`\n]|`(?!`)){0,200}+``",
    r"(?:(?<!\w):[\w:.+-]{1,40}:)?`[^`'\n]{1,100}`_{0,2}",  # perhaps with a role of Sphinx's
    r"(?<![^\s(])\|[A-Za-z][\w-]{1,40}\|(?![\w|])",  # a substitution in reStructuredText
    rf"(?<!{_L}|-)(?:(?:--)?{_L}(?:{_L}|-)*+=(?:{_PATH_PART}|/)++|--[a-z][a-z0-9-]++)",  # options
    rf"(?<![^\s(\['\"])-[A-Za-z](?!{_L})",
    rf"(?<!{_L})(?=_*+[^\W_])(?=[^\W_]{{0,64}}+_){_L}++",  # snake_case
    rf"(?<!{_LATIN})(?:\p{{Latin}}++|[A-Z]++-)\d{_LATIN}*+(?:\.\d++)*+",  # mp3, COVID-19, v1.2
    rf"(?<!{_LATIN})\d++(?:[A-Z]|[a-z]++\d){_LATIN}*+",  # 3D, 4x4
]
_GROUPED = r"\d{1,3}(?:[ \u00a0\u202f\u2009]\d{3}(?!\d))++"
_NUMBER = rf"(?:(?<![^\s(])[-+\u2212])?(?:{_GROUPED}|\d++)(?:[.,:/'\u2019\u066b\u066c-]\d++)*+"

_KINDS = {
    TAG: f"{LIGHT_TAG} | {_TAG}",
    BREAK: r"[\t\n\r\v\f\x85\u2028\u2029] | \\[ntr] | [ ]{3,}+ | ^(?:\#{1,6}|>)[ ]",
    PLACEHOLDER: f"{_ISOLATED} | {_PLACEHOLDER}",
    EMOJI: r"(?=[\p{Extended_Pictographic}\p{Regional_Indicator}]|[\d\#*]\ufe0f?\u20e3)\X",
    CODE: "|".join(_CODES),
    NUMBER: _NUMBER,
}
_FLAGS = regex.VERBOSE | regex.VERSION1
# In a message of ICU, such as {n, plural, one {a file} other {# files}}, each choice is a text.
_CHOICE = r"\s*+[=\w-]{1,40}+\s*+\{"
_FIRST_CHOICE = rf"""\{{\s*+[\w.]{{1,64}}+\s*+,\s*+(?:plural|select|selectordinal)\s*+,
    (?:\s*+offset:\d++)?{_CHOICE}"""
_IN_MESSAGE = {BREAK: rf"{_FIRST_CHOICE} | \}}{_CHOICE} | \}}\s*+\}}", PLACEHOLDER: r"\#(?![\w{])"}
_HTML = r"(?i:a|b|i|u|s|p|w?br|hr|li|ul|ol|em|strong|tt|code|span|div|small|big|su[bp]|g\d+)"
# Shapes that are markup in some texts, and words in others. Each is its kind and its pattern.
# They are verbatim unless a corpus shows that its translators take them for *prose*.
DOUBTFUL = {
    "<name>": (
        TAG,
        rf"<(?!{_HTML}\s*>)(?P<word>[^\W\d][\w\ -]{{0,40}}+)>(?!.{{0,400}}</(?P=word)>)",
    ),
    ":name": (PLACEHOLDER, r"(?<![^\s(\['\"\p{Pi}]):[A-Za-z][a-z_]{1,40}+(?![\w:])"),
    "$1": (PLACEHOLDER, r"\$[1-9](?![.,]?\d|\w)"),
    "%name": (PLACEHOLDER, r"(?<![\d%])%[a-z][a-z_]{2,40}+(?![\w%])(?<!%(?:ll|hh).)"),
    "a/b/c": (CODE, rf"(?<![\w/.-])[a-z][a-z\d-]*+(?:/{_PATH_PART}){{2,}}+/?"),
}
_IS_MESSAGE = regex.compile(_FIRST_CHOICE, _FLAGS)
_KIND_OF_GROUP = {f"kind{number}": kind for number, kind in enumerate(_KINDS)}
# Most lines have nothing that any pattern needs, and this finds that out much faster.
_TELLTALE = regex.compile(r"[^\p{L}\p{M} ,.;:!?'\"()\u2018-\u201f-]|\.\w|(?<!\w)(?:-|:\w)|   ")
_POSITIONAL_PART = regex.compile(rf"%%(*SKIP)(*FAIL)|{_POSITIONAL}", _FLAGS)
_URL_ESCAPE = regex.compile("%[0-9A-F]{2}")


class Span(NamedTuple):
    start: int
    end: int
    kind: str  # BREAK, or the symbol for its kind


@cache
def _any_kind(in_message: bool, prose: frozenset[str]) -> regex.Pattern[str]:
    patterns = dict(_KINDS)
    for kind, pattern in _IN_MESSAGE.items() if in_message else ():
        patterns[kind] = f"{pattern} | {patterns[kind]}"
    for name, (kind, pattern) in DOUBTFUL.items():
        if kind == TAG:
            patterns[kind] = f"(?!{pattern})" * (name in prose) + f"(?:{patterns[kind]})"
        elif name not in prose:
            patterns[kind] = f"{pattern} | {patterns[kind]}"
    groups = (
        f"(?P<{name}>(?:{patterns[kind]})\\p{{M}}*+)" for name, kind in _KIND_OF_GROUP.items()
    )
    return regex.compile("|".join(groups), _FLAGS)


def find_doubtful(name: str, text: str) -> list[str]:
    return [found[0] for found in regex.finditer(DOUBTFUL[name][1], text, _FLAGS)]


def find_verbatim(text: str, prose: frozenset[str] = frozenset()) -> list[Span]:
    """`prose` names the doubtful shapes that are taken for words."""
    if not _TELLTALE.search(text):
        return []
    matches = _any_kind("{" in text and bool(_IS_MESSAGE.search(text)), prose).finditer(text)
    return [Span(*match.span(), _KIND_OF_GROUP[match.lastgroup or ""]) for match in matches]


def placeholders(text: str) -> set[str]:
    return {text[span.start : span.end] for span in find_verbatim(text) if span.kind == PLACEHOLDER}


def is_positional(text: str) -> bool:
    """Whether the text holds a placeholder that takes whichever argument is next."""
    if "://" in text:
        text = _URL_ESCAPE.sub("", text)
    return bool(_POSITIONAL_PART.search(text))
