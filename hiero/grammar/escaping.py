"""Reversible escapes for the few tokens that a text format would misread.

Such a token gets a backslash in front, and `%` and `|` in it are percent-encoded. So does a
token that looks like the result. All others are written as they are.
"""

import re
from typing import NamedTuple


def _encode(token: str) -> str:
    return "\\" + token.replace("%", "%25").replace("|", "%7C")


def _decode(token: str) -> str:
    return token[1:].replace("%7C", "|").replace("%25", "%")


class Escaper(NamedTuple):
    misread: re.Pattern[str]

    def _needs_escape(self, token: str) -> bool:
        while not self.misread.fullmatch(token):
            if not token.startswith("\\") or _encode(_decode(token)) != token:
                return False
            token = _decode(token) if "%" in token else token.lstrip("\\")
        return True

    def escape(self, token: str) -> str:
        return _encode(token) if self._needs_escape(token) else token

    def unescape(self, token: str) -> str:
        is_escape = token.startswith("\\") and _encode(_decode(token)) == token
        return _decode(token) if is_escape and self._needs_escape(_decode(token)) else token


LABEL = r"[^\[\] ]+?"
_BAR = r"\|\|\|"
_MOSES = Escaper(re.compile(r"\[.*\]|.*\|.*|</?s>"))
_JOSHUA = Escaper(re.compile(rf"\[.+\]|{_BAR}|</?s>"))
_NUMBERED = rf"\[{LABEL},[0-9]+\]"

# Per format: the source side's and the target side's.
RULE_SIDES = {
    "cdec": (
        Escaper(re.compile(rf"{_BAR}|{_NUMBERED}|\[[^\[\],]+\]")),
        Escaper(re.compile(rf"{_BAR}|{_NUMBERED}|\[[0-9]+\]")),
    ),
    "moses": (_MOSES, _MOSES),
    "joshua": (_JOSHUA, _JOSHUA),
}
KBEST = Escaper(re.compile(_BAR))
LM_WORDS = Escaper(re.compile("</?s>|<unk>|<UNK>"))
