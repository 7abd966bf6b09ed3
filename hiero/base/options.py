"""Declaring an option once, for the API, the command line and config files alike."""

import dataclasses
import math
import types
import typing
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from hiero.base.errors import HieroError

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "a string"}
_LARGEST = 2**31 - 1


class OptionError(HieroError):
    def __init__(self, name: str, cause: str) -> None:
        super().__init__(f"{name} {cause}")
        self.name, self.cause = name, cause


class Option(NamedTuple):
    name: str
    kind: type
    choices: tuple[str, ...]
    repeated: bool
    default: Any
    help: str
    low: float
    high: float


def option(
    default: Any, text: str, low: float = 0, high: float = _LARGEST, choices: tuple[str, ...] = ()
) -> Any:
    """`choices` is for values that no `Literal` in the field's type can list."""
    details = {"help": text, "low": low, "high": high, "choices": choices}
    return dataclasses.field(default=default, metadata=details)


def options_of(settings: type) -> Iterator[Option]:
    for field in dataclasses.fields(settings):
        hint: Any = field.type
        if typing.get_origin(hint) in (types.UnionType, typing.Union):
            hint = typing.get_args(hint)[0]
        repeated = typing.get_origin(hint) is tuple
        hint = typing.get_args(hint)[0] if repeated else hint
        details = dict(field.metadata)
        if typing.get_origin(hint) is Literal:
            hint, details["choices"] = str, typing.get_args(hint)
        yield Option(field.name, hint, repeated=repeated, default=field.default, **details)


def _checked(declared: Option, value: Any) -> Any:
    if declared.kind is str and hasattr(value, "__fspath__"):
        value = value.__fspath__()
    if declared.kind is float and type(value) is int and abs(value) <= _LARGEST:
        value = float(value)
    if type(value) is not declared.kind or (isinstance(value, str) and "\0" in value):
        raise OptionError(declared.name, f"must be {_KINDS[declared.kind]}, not {value!r:.60}")
    if declared.choices and value not in declared.choices:
        choices = ", ".join(declared.choices)
        raise OptionError(declared.name, f"must be one of {choices}; not {value!r:.60}")
    if isinstance(value, int | float) and not declared.low <= value <= declared.high:
        too_high = value > declared.high or math.isnan(value)
        bound = f"at most {declared.high}" if too_high else f"at least {declared.low}"
        raise OptionError(declared.name, f"must be {bound}, not {value}")
    return value


class Options:
    """Base of frozen dataclasses whose fields are `option`s: checks them on creation."""

    def __post_init__(self) -> None:
        for declared in options_of(type(self)):
            value = getattr(self, declared.name)
            if value is None and declared.default is None:
                continue
            if declared.repeated:
                values = value if isinstance(value, list | tuple) else [value]
                value = tuple(_checked(declared, item) for item in values)
            else:
                value = _checked(declared, value)
            object.__setattr__(self, declared.name, value)
