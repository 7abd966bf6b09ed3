"""Reversible escapes for the few tokens that a text format would misread.

Such a token gets a backslash in front, and `%` and `|` in it are percent-encoded. So does a
token that looks like the result. All others are written as they are. Formats differ in what
they escape, but one `unescape` reads them all.
"""

import re
from collections.abc import Callable

LABEL = r"[^\[\] ]+?"
_BAR = r"\|\|\|"
_NUMBERED = rf"\[{LABEL},[0-9]+\]"
_BOUNDARIES = "</?s>"
_MOSES = rf"\[.*\]|.*\|.*|{_BOUNDARIES}"
_UNKNOWN = "<unk>|<UNK>"
_EVER_MISREAD = re.compile(f"{_MOSES}|{_UNKNOWN}")


def _encode(token: str) -> str:
    return "\\" + token.replace("%", "%25").replace("|", "%7C")


def _decode(token: str) -> str:
    return token[1:].replace("%7C", "|").replace("%25", "%")


def _is_escape(token: str) -> bool:
    while token.startswith("\\") and _encode(_decode(token)) == token:
        token = _decode(token) if "%" in token else token.lstrip("\\")
        if _EVER_MISREAD.fullmatch(token):
            return True
    return False


def unescape(token: str) -> str:
    return _decode(token) if _is_escape(token) else token


def _escaper(misread: str) -> Callable[[str], str]:
    pattern = re.compile(misread)
    return lambda token: _encode(token) if pattern.fullmatch(token) or _is_escape(token) else token


# Per format: for the source side, and for the target side.
RULE_SIDES = {
    "cdec": (
        _escaper(rf"{_BAR}|{_NUMBERED}|\[[^\[\],]+\]"),
        _escaper(rf"{_BAR}|{_NUMBERED}|\[[0-9]+\]"),
    ),
    "moses": (_escaper(_MOSES),) * 2,
    "joshua": (_escaper(rf"\[.+\]|{_BAR}|{_BOUNDARIES}"),) * 2,
}
escape_for_kbest = _escaper(_BAR)
escape_for_lm = _escaper(f"{_BOUNDARIES}|{_UNKNOWN}")
