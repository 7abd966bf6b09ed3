"""How one side of a corpus is written: all that a model knows about raw text, and its file."""

import dataclasses
import json
import typing
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hiero.base.errors import HieroError
from hiero.base.files import write_lines
from hiero.base.lines import Lines
from hiero.text.raw.casing import Casing
from hiero.text.raw.enclosures import FAMILIES, Enclosing
from hiero.text.raw.spacing import Spacing
from hiero.text.raw.words import Splitting

_OF_FORMAT_2 = {"enclosing": dataclasses.asdict(Enclosing())}  # the part that its files lack


@dataclass(frozen=True)
class Style:
    splitting: Splitting = field(default_factory=Splitting)
    casing: Casing = field(default_factory=Casing)
    spacing: Spacing = field(default_factory=Spacing)  # learnt for the target side only
    enclosing: Enclosing = field(default_factory=Enclosing)  # likewise


def write_style(path: Path, style: Style) -> None:
    write_lines(path, [json.dumps(dataclasses.asdict(style), ensure_ascii=False, default=sorted)])


def _checked(kind: Any, value: Any) -> Any:
    """A value from JSON as the type that its field declares. Raises what a misfit raises."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if dataclasses.is_dataclass(kind) and isinstance(kind, type):
        parts = dataclasses.fields(kind)
        return kind(**{part.name: _checked(part.type, value[part.name]) for part in parts})
    if origin is Mapping:
        if arguments[1] is int and set(map(type, value.values())) <= {int}:
            return value  # the word counts, which are many
        return {key: _checked(arguments[1], item) for key, item in value.items()}
    if origin in (Sequence, frozenset):
        items = [_checked(arguments[0], item) for item in value]
        return items if origin is Sequence else frozenset(items)
    if type(value) is not kind:
        raise TypeError(f"{value!r:.40} is no {kind.__name__}")
    return value


def read_style(path: Path) -> Style:
    try:
        fields = _OF_FORMAT_2 | json.loads("\n".join(Lines(path)))
        fields["splitting"].setdefault("prose", [])
        style: Style = _checked(Style, fields)
        gaps, rows = style.spacing.gaps, style.spacing.weights.values()
        if list(gaps[:2]) != ["", " "] or any(len(row) != len(gaps) for row in rows):
            raise ValueError("its spacing weights do not fit")
        if any(len(pair) != 2 or set(pair) - FAMILIES.keys() for pair in style.enclosing.pairs):
            raise ValueError("its pairs of marks are none")
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise HieroError(
            f"{path} is cut short or damaged ({error}); train the model again"
        ) from None
    return style
