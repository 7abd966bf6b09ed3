"""What all files of weights share: numbered lines, each a name and its values."""

import math
import re
from pathlib import Path
from typing import NamedTuple

from hiero.base.errors import error_at, quote
from hiero.base.lines import Lines, split_tokens
from hiero.models.weights.checks import LARGEST

LN10 = math.log(10)
UNKNOWN_WORD = -100  # what Moses and Joshua give a copied word

Numbered = list[tuple[int, str]]


class Weights(NamedTuple):
    values: dict[str, float]
    # The rest is as an imported system had it.
    max_span: int | None = None
    glue_labels: tuple[str, ...] = ()
    berkeley_lm: bool = False


class WeightEntry(NamedTuple):
    line: int
    name: str
    values: list[float]


def weight_entry(file: str, number: int, text: str) -> WeightEntry:
    name, *tokens = split_tokens(text.replace("=", " ", 1)) or [""]
    try:
        values = [float(token) for token in tokens]
    except ValueError:
        values = []
    if not values:
        raise error_at(file, number, f"expected a feature's name and its weight, not {quote(text)}")
    if not all(abs(value) < LARGEST for value in values):
        raise error_at(file, number, f"the weight of {name} must be a finite number")
    return WeightEntry(number, name, values)


def unique_entries(file: str, entries: list[WeightEntry]) -> dict[str, WeightEntry]:
    found: dict[str, WeightEntry] = {}
    for entry in entries:
        if (first := found.setdefault(entry.name, entry)) is not entry:
            cause = f"{entry.name} already has a weight on line {first.line}; keep one of them"
            raise error_at(file, entry.line, cause)
    return found


def single_values(file: str, lines: Numbered) -> dict[str, float]:
    entries = unique_entries(file, [weight_entry(file, *line) for line in lines])
    for entry in entries.values():
        if len(entry.values) > 1:
            raise error_at(file, entry.line, f"{entry.name} must have exactly one weight")
    return {name: entry.values[0] for name, entry in entries.items()}


def span_limit(text: str) -> int | None:
    return int(text) if re.fullmatch(r"[1-9][0-9]{0,5}", text) else None


def numbered_lines(file: Lines) -> Numbered:
    """Read a file's lines, without comments and blank ones."""
    texts = (re.sub(r"(^|\s)#.*|^//.*", "", line).strip() for line in file)
    return [(number, text) for number, text in enumerate(texts, 1) if text]


def find_file(config: str, name: str) -> Lines | None:
    """A file that a config names. Configs are often moved, so it is sought beside them too."""
    folder = Path(config).parent
    paths = Path(name), folder / name, folder / Path(name).name
    return next((Lines(path) for path in paths if path.is_file()), None)


def named_file(config: str, line: int, name: str) -> Lines:
    if (found := find_file(config, name)) is not None:
        return found
    cause = (
        f"there is no weights file {quote(name, 200)}; mend the path, or put it beside this file"
    )
    raise error_at(config, line, cause)
