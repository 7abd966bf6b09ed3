"""Unicode's normal forms in linear time. `unicodedata` sorts a run of marks in quadratic time."""

import unicodedata
from typing import Literal

import regex

_MOST_MARKS = 30  # in a row, as in Unicode's stream-safe text. No language needs more
# Two half-width voicing marks are letters, but NFKC makes marks of them.
_LONG_RUN = regex.compile(rf"[\p{{M}}\uff9e\uff9f]{{{_MOST_MARKS}}}\K")


def in_normal_form(form: Literal["NFC", "NFD", "NFKC", "NFKD"], text: str) -> str:
    """Bring a text into a normal form. A longer run of marks is sorted piece by piece."""
    if len(text) <= _MOST_MARKS or text.isascii():
        return unicodedata.normalize(form, text)
    return "".join([unicodedata.normalize(form, piece) for piece in _LONG_RUN.split(text)])
