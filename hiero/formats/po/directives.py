"""The directives of format strings, which a translation must keep or a program would crash."""

import re
from collections.abc import Collection

_PERCENT = r"%(?:\([^)]*\)|[{<][^}>]*[}>])?[-+ #'\d$*.]*(?:<\w+>|[hlLqjzt]*.|$)"
_BRACE = r"\{\{|\}\}|\{[^{}]*\}|[{}]"
_SYNTAXES = {
    **dict.fromkeys(["python-brace", "perl-brace", "java", "csharp", "c++", "rust"], _BRACE),
    **dict.fromkeys(["qt", "qt-plural", "kde", "kde-kuit", "ycp", "smalltalk"], r"%L?(?:\d+|n)"),
    **dict.fromkeys(["lisp", "scheme"], r"~[^A-Za-z~%]*."),
    "sh": r"\$\{?\w*\}?",
}
_NAMED = re.compile(r"%(?:[({<%]|\d+\$|L?\d+$)|\{\w|\$")


def directives(text: str, flags: Collection[str]) -> tuple[list[str], list[str]]:
    """Find a text's directives, in the syntax that a PO entry's flags name, such as c-format.

    Returns those that take their arguments in turn, and the others.
    """
    kinds = [flag[:-7] for flag in flags if flag.endswith("-format") and not flag.startswith("no-")]
    patterns = sorted({_SYNTAXES.get(kind, _PERCENT) for kind in kinds})
    found = [one for pattern in patterns for one in re.findall(pattern, text, re.S)]
    in_turn = [one for one in found if not _NAMED.match(one)]
    return in_turn, sorted({one for one in found if _NAMED.match(one)} - {"%%"})
