"""Filling the HTML templates. Everything is escaped, so users' text stays text."""

from functools import cache
from typing import Any

import jinja2

PALETTE = ("#1f6fb2", "#c4500a", "#1a7f4b", "#a3369b", "#8a6d00", "#0e7c86", "#b3303f", "#5b55c9")


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("hiero"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, **values: Any) -> str:
    def colour(number: int) -> str:
        return PALETTE[number % len(PALETTE)]

    return _environment().get_template(template).render(colour=colour, **values)
