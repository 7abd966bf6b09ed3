"""Filling the HTML templates. Everything is escaped, so users' text stays text."""

import unicodedata
from functools import cache
from typing import Any

import jinja2

from hiero.base.lines import NOT_XML

PALETTE = ("#1f6fb2", "#c4500a", "#1a7f4b", "#a3369b", "#8a6d00", "#0e7c86", "#b3303f", "#5b55c9")
_NARROW, _WIDE = 9.2, 15.5  # pixels per letter


def text_width(word: str) -> float:
    """Guess a word's pixels. Scripts that monospace fonts lack get the room of wide letters."""
    letters = [letter for letter in word if unicodedata.category(letter) not in ("Mn", "Cf")]
    return sum(_NARROW if letter < "\u0530" else _WIDE for letter in letters)


@cache
def _environment(package: str) -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.ChoiceLoader(list(map(jinja2.PackageLoader, (package, "hiero.base")))),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(package: str, template: str, **values: Any) -> str:
    """Fill a template of a package's folder `templates`, which may use those of `hiero.base`."""

    def colour(number: int) -> str:
        return PALETTE[number % len(PALETTE)]

    page = _environment(package).get_template(template).render(colour=colour, **values)
    return NOT_XML.sub("\ufffd", page)
