"""The weights of a Joshua config, and the settings that they were tuned with."""

import re
from typing import NamedTuple

from hiero.base.errors import HieroError, error_at, log
from hiero.base.lines import split_tokens
from hiero.models.grammar.escaping import LABEL
from hiero.models.grammar.reading import moses_names
from hiero.models.weights.entries import (
    LN10,
    UNKNOWN_WORD,
    Numbered,
    Weights,
    find_file,
    named_file,
    numbered_lines,
    single_values,
    span_limit,
)
from hiero.models.weights.names import LATTICE_COST

_RENAMED = {
    "lm_0": "LanguageModel",
    "lm_0_oov": "LanguageModel_OOV",
    "tm_glue_0": "Glue",
    "SourcePath": f"{LATTICE_COST}_0",
}
_UNLIMITED = 1_000_000


class _Table(NamedTuple):
    """A line such as `tm = thrax -owner pt -maxspan 12 -path FILE`, or `tm = thrax pt 12 FILE`."""

    line: int
    kind: str
    owner: str
    span: str
    path: str


def _settings(lines: Numbered, key: str) -> Numbered:
    """Joshua's keys may have any case, dashes and underscores."""
    parts = ((number, *text.partition("=")) for number, text in lines)
    return [
        (number, value.strip())
        for number, name, mark, value in parts
        if mark and re.sub(r"[-_\s]", "", name).lower() == key
    ]


def is_joshua(lines: Numbered) -> bool:
    keys = "tm", "lm", "featurefunction", "weightsfile"
    return any(
        re.match("[A-Za-z/]|\\.\\D", text) for key in keys for _, text in _settings(lines, key)
    )


def _table(file: str, line: int, text: str) -> _Table:
    kind, *rest = split_tokens(text) or [""]
    flags = dict(zip(rest[::2], rest[1::2], strict=False))
    if "-owner" in flags:
        return _Table(
            line, kind, flags["-owner"], flags.get("-maxspan", ""), flags.get("-path", "")
        )
    if len(rest) < 2 or rest[0].startswith("-"):
        raise error_at(file, line, "expected tm = KIND -owner NAME -maxspan N -path FILE")
    return _Table(line, kind, rest[0], rest[1], " ".join(rest[2:]))


def _values(file: str, lines: Numbered) -> dict[str, float]:
    """In its weights file, the weights of one name add up. The config's own overrule them."""
    values: dict[str, float] = {}
    for number, name in _settings(lines, "weightsfile")[-1:]:
        other = named_file(file, number, name)
        for line in numbered_lines(other):
            for feature, value in single_values(other.name, [line]).items():
                values[feature] = values.get(feature, 0.0) + value
    values |= single_values(file, [line for line in lines if "=" not in line[1]])
    if not values:
        raise HieroError(f"{file} is a Joshua config without weights; add them, or a weights-file")
    return values


def _as_moses_weights(values: dict[str, float], owner: str, place: int) -> None:
    """Joshua takes the natural logs of a Moses table's scores; here they are log10, and named."""
    numbers = (re.fullmatch(rf"tm_{re.escape(owner)}_(\d{{1,3}})", name) for name in values)
    count = 1 + max((int(number[1]) for number in numbers if number), default=-1)
    for index, name in enumerate(moses_names(count, f"_table{place}" if place > 1 else "")):
        values[name] = LN10 * values.pop(f"tm_{owner}_{index}", 0.0)
    if "PhrasePenalty" in values:
        values["RuleCount"] = values.pop("PhrasePenalty")


def _span(file: str, tables: list[_Table]) -> int | None:
    limits = []
    for table in tables:
        if table.kind in ("moses", "phrase"):
            cause = "Joshua would reorder these phrases, but here they keep their order"
        elif table.span == "-1":
            cause = "with a span of -1, Joshua's rules start at the first word; here they need not"
        else:
            limits.append(span_limit(table.span))
            continue
        log.warning("%s, line %d: %s", file, table.line, cause)
        limits.append(_UNLIMITED)
    widest = max(filter(None, limits), default=None)
    if len(set(limits)) > 1:
        log.warning("%s: its grammars' span limits differ; the widest holds for all", file)
    return widest


def _glue_labels(file: str, table: _Table) -> list[str]:
    """The labels in rules such as [GOAL] ||| [GOAL,1] [S,2]."""
    if (grammar := find_file(file, table.path)) is None:
        cause = "%s, line %d: there is no such glue grammar, so glue joins phrases of any label"
        log.warning(cause, file, table.line)
        return []
    rules = (re.match(rf"\s*\[({LABEL})\] +\|\|\|(.*?)\|\|\|", line) for line in grammar)
    gaps = ((rule[1], re.findall(rf"\[({LABEL}),\d+\]", rule[2])) for rule in rules if rule)
    return [label for goal, labels in gaps for label in labels if label != goal]


def _has_berkeley_lm(lines: Numbered) -> bool:
    texts = [text for key in ("lm", "featurefunction") for _, text in _settings(lines, key)]
    return any(re.search(r"(^|-lm_type\s+)berkeleylm\b", text) for text in texts)


def from_joshua(file: str, lines: Numbered) -> Weights:
    values = {_RENAMED.get(name, name): value for name, value in _values(file, lines).items()}
    values["PassThrough"] = values.pop("OOVPenalty", 0.0) * UNKNOWN_WORD
    tables = [_table(file, *line) for line in _settings(lines, "tm")]
    glued = [label for one in tables if one.owner == "glue" for label in _glue_labels(file, one)]
    tables = [table for table in tables if table.owner != "glue"]
    for place, table in enumerate(tables, 1):
        if table.kind == "moses":
            _as_moses_weights(values, table.owner, place)
    # Grammars take their owners in the order of the weights, so that must be the config's.
    ordered = [name for table in tables for name in values if name.startswith(f"tm_{table.owner}_")]
    values = {name: values[name] for name in [*ordered, *values]}
    return Weights(values, _span(file, tables), tuple(glued), _has_berkeley_lm(lines))
