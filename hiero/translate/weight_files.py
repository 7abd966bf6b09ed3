"""Feature weights: native files, `moses.ini` and Joshua configs."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hiero.errors import HieroError, error_at, log, quote
from hiero.grammar.reading import moses_names
from hiero.text import Lines, PathLike, split_tokens
from hiero.translate.weights import LARGEST

_LN10 = math.log(10)
_UNKNOWN_WORD = -100  # what Moses and Joshua give a copied word
_MOSES_GLUE = math.log(2.718)  # the score in Moses' standard glue grammar
_JOSHUA_SETTING = re.compile(r"(tm|lm|feature[-_]?function)\s*=\s*[A-Za-z]")


class Weights(NamedTuple):
    values: dict[str, float]
    max_span: int | None = None  # as an imported system had it


class _Entry(NamedTuple):
    line: int
    name: str
    values: list[float]


def _entry(file: str, number: int, text: str) -> _Entry:
    name, *tokens = split_tokens(text.replace("=", " ", 1)) or [""]
    try:
        values = [float(token) for token in tokens]
    except ValueError:
        values = []
    if not values:
        raise error_at(file, number, f"expected a feature's name and its weight, not {quote(text)}")
    if not all(abs(value) < LARGEST for value in values):
        raise error_at(file, number, f"the weight of {name} must be a finite number")
    return _Entry(number, name, values)


def _unique(file: str, entries: list[_Entry]) -> dict[str, _Entry]:
    found: dict[str, _Entry] = {}
    for entry in entries:
        if (first := found.setdefault(entry.name, entry)) is not entry:
            cause = f"{entry.name} already has a weight on line {first.line}; keep one of them"
            raise error_at(file, entry.line, cause)
    return found


def _single_values(file: str, lines: list[tuple[int, str]]) -> dict[str, float]:
    entries = _unique(file, [_entry(file, *line) for line in lines])
    for entry in entries.values():
        if len(entry.values) > 1:
            raise error_at(file, entry.line, f"{entry.name} must have exactly one weight")
    return {name: entry.values[0] for name, entry in entries.items()}


def _moses_functions(lines: list[tuple[int, str]]) -> Iterator[tuple[str, str, dict[str, str]]]:
    """Each feature function's name, type and arguments. Unnamed ones are numbered by type."""
    unnamed: list[str] = []
    for _, text in lines:
        kind, *rest = split_tokens(text)
        arguments = dict(part.partition("=")[::2] for part in rest)
        yield arguments.get("name", f"{kind}{unnamed.count(kind)}"), kind, arguments
        unnamed += [kind] * ("name" not in arguments)


def _from_moses(file: str, lines: list[tuple[int, str]]) -> Weights:
    sections: dict[str, list[tuple[int, str]]] = {}
    section: list[tuple[int, str]] = []
    for line in lines:
        if line[1].startswith("["):
            section = sections.setdefault(line[1], [])
        else:
            section.append(line)
    entries = _unique(file, [_entry(file, *line) for line in sections["[weight]"]])
    values = {"RuleCount": 0.0, "Glue": 0.0, "PassThrough": float(_UNKNOWN_WORD)}
    tables = 0
    for name, kind, arguments in _moses_functions(sections.get("[feature]", [])):
        if name not in entries:
            continue
        line_number, _, weights = entries.pop(name)
        is_table = kind.startswith(("PhraseDictionary", "ProbingPT", "RuleTable"))
        if is_table and len(weights) == 1 and (tables or "glue" in arguments.get("path", "")):
            values["Glue"] = weights[0] * _MOSES_GLUE
        elif is_table:
            tables += 1
            names = moses_names(len(weights), f"_table{tables}" if tables > 1 else "")
            values |= {name: weight * _LN10 for name, weight in zip(names, weights, strict=True)}
        elif kind in ("KENLM", "SRILM", "IRSTLM") and "LanguageModel" not in values:
            values["LanguageModel"] = weights[0] * _LN10
            values |= {"LanguageModel_OOV": weights[1]} if len(weights) > 1 else {}
        elif kind == "WordPenalty":
            values["WordPenalty"] = weights[0] * _LN10
        elif kind == "PhrasePenalty":
            values["RuleCount"] = weights[0]
        elif kind == "UnknownWordPenalty":
            values["PassThrough"] = weights[0] * _UNKNOWN_WORD
        else:
            log.warning(
                "%s, line %d: %s has no counterpart and is left out", file, line_number, name
            )
    for entry in entries.values():
        cause = f"{entry.name} is not declared under [feature]; Moses would refuse it too"
        raise error_at(file, entry.line, cause)
    # Moses' phrase penalty also counts glue rules and copied words.
    values["Glue"] += values["RuleCount"]
    values["PassThrough"] += values["RuleCount"]
    spans = [text for _, text in sections.get("[max-chart-span]", [])]
    return Weights(values, _span(spans[0] if spans else ""))


def _span(text: str) -> int | None:
    return int(text) if re.fullmatch(r"[1-9][0-9]{0,5}", text) else None


def _from_joshua(file: str, lines: list[tuple[int, str]]) -> Weights:
    values = _single_values(file, [line for line in lines if "=" not in line[1]])
    renamed = {"lm_0": "LanguageModel", "lm_0_oov": "LanguageModel_OOV", "tm_glue_0": "Glue"}
    values = {renamed.get(name, name): value for name, value in values.items()}
    values["PassThrough"] = values.pop("OOVPenalty", 0.0) * _UNKNOWN_WORD
    grammars = [text for _, text in lines if re.match(r"tm\s*=", text) and "glue" not in text]
    found = [re.search(r"-owner (\S+)|=\s*\S+ (\w\S*)", text) for text in grammars]
    owners = [f"tm_{match[1] or match[2]}_" for match in found if match]
    # Grammars take their owners in the order of the weights, so that must be the config's.
    ordered = [name for owner in owners for name in values if name.startswith(owner)]
    span = re.search(r"(?:-maxspan| \w+) (\d+) ", f"{grammars[0]} ") if grammars else None
    values = {name: values[name] for name in [*ordered, *values]}
    return Weights(values, _span(span[1]) if span else None)


def read_weights(path: PathLike) -> Weights:
    file = Lines(path)
    lines = [
        (number, re.sub(r"(^|\s)#.*", "", line).strip()) for number, line in enumerate(file, 1)
    ]
    lines = [line for line in lines if line[1]]
    if not lines:
        raise HieroError(f"{file.name} holds no weights; write lines such as: LanguageModel 0.5")
    if any(text == "[weight]" for _, text in lines):
        return _from_moses(file.name, lines)
    if any(_JOSHUA_SETTING.match(text) for _, text in lines):
        return _from_joshua(file.name, lines)
    return Weights(_single_values(file.name, lines))


def format_weights(weights: Mapping[str, float]) -> list[str]:
    return [f"{name} {value!r}" for name, value in weights.items()]
