"""The parser's events, each with its place among the bytes of the file."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pyromark
from pyromark import Options

_OPTIONS = (
    Options.ENABLE_TABLES
    | Options.ENABLE_FOOTNOTES
    | Options.ENABLE_STRIKETHROUGH
    | Options.ENABLE_TASKLISTS
    | Options.ENABLE_HEADING_ATTRIBUTES
    | Options.ENABLE_YAML_STYLE_METADATA_BLOCKS
    | Options.ENABLE_PLUSES_DELIMITED_METADATA_BLOCKS
    | Options.ENABLE_MATH
    | Options.ENABLE_GFM
)
PAIRS = ("Emphasis", "Strong", "Strikethrough", "Link", "Image")
_LEAVES = ("Text", "Code", "InlineHtml", "InlineMath", "DisplayMath", "FootnoteReference")


class Event(NamedTuple):
    kind: str  # as "Start", "End" or "Text"
    tag: str  # of what starts or ends
    value: Any  # the text, or what is known of the tag
    start: int
    end: int

    @property
    def is_inline(self) -> bool:
        return self.kind in (*_LEAVES, "SoftBreak", "HardBreak") or self.tag in PAIRS


def _named(value: Any) -> tuple[str, Any]:
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def events_of(text: str) -> Iterator[Event]:
    for event, place in pyromark.events_with_range(text, options=_OPTIONS):
        kind, value = _named(event)
        tag, value = _named(value) if kind in ("Start", "End") else ("", value)
        yield Event(kind, tag, value, place["start"], place["end"])
