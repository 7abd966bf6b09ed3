"""The weights and the span limit of a `moses.ini`."""

import math
import re
from collections.abc import Iterator

from hiero.base.errors import HieroError, error_at, log, quote, warn_lines
from hiero.base.lines import split_tokens
from hiero.models.grammar.reading import moses_names
from hiero.models.weights.entries import (
    LN10,
    UNKNOWN_WORD,
    Numbered,
    WeightEntry,
    Weights,
    span_limit,
    unique_entries,
    weight_entry,
)
from hiero.models.weights.names import LATTICE_LOG

_MOSES_GLUE = math.log(2.718)  # the score in Moses' standard glue grammar
_DEFAULT_SPAN = 20  # of a chart's rules and of phrases alike
_OLD_SECTIONS = ("[ttable-file]", "[weight-t]", "[weight-l]", "[lmodel-file]")


def _moses_functions(lines: Numbered) -> Iterator[tuple[str, str, dict[str, str]]]:
    """Each feature function's name, type and arguments. Unnamed ones are numbered by type."""
    unnamed: list[str] = []
    for _, text in lines:
        kind, *rest = split_tokens(text)
        arguments = dict(part.partition("=")[::2] for part in rest)
        yield arguments.get("name", f"{kind}{unnamed.count(kind)}"), kind, arguments
        unnamed += [kind] * ("name" not in arguments)


def _without_weights(file: str, lines: Numbered) -> HieroError:
    if old := next((line for line in lines if line[1] in _OLD_SECTIONS), None):
        mend = "convert it with Moses' scripts/training/convert-moses-ini-to-v2.perl"
        return error_at(file, old[0], f"this is a moses.ini of the old style; {mend}")
    return HieroError(f"{file} is a moses.ini without a [weight] section; put its weights there")


def _first(sections: dict[str, Numbered], name: str) -> str:
    return next((text for _, text in sections.get(name, [])), "")


def is_moses(lines: Numbered) -> bool:
    return any(text.startswith(("[weight]", "[feature]", *_OLD_SECTIONS)) for _, text in lines)


def _sections(lines: Numbered) -> dict[str, Numbered]:
    """To Moses, a comment begins at any #, and a section's name ends at its bracket."""
    sections: dict[str, Numbered] = {}
    section: Numbered = []
    for number, line in lines:
        if line.startswith("["):
            section = sections.setdefault(line.partition("]")[0] + "]", [])
        else:
            section.append((number, line.partition("#")[0].strip()))
    return sections


def _overwrites(file: str, lines: Numbered, entries: dict[str, WeightEntry]) -> Numbered:
    """Cut `A= 1 2 B= x 3` into a line for each name, and fill in each x with the earlier weight."""
    found = []
    for number, text in lines:
        for part in re.split(r"\s+(?=\S+=(?:\s|$))", text):
            name, *tokens = split_tokens(part)
            earlier = entries[name[:-1]].values if name[:-1] in entries else []
            if "x" in tokens[len(earlier) :]:
                raise error_at(file, number, f"an x of {quote(name)} has no weight to keep")
            tokens = [str(earlier[at]) if one == "x" else one for at, one in enumerate(tokens)]
            found.append((number, " ".join([name, *tokens])))
    return found


def _dense_weights(
    file: str, sections: dict[str, Numbered], declared: set[str]
) -> dict[str, WeightEntry]:
    """Read the weights as Moses ends up with them, and warn of those of sparse features."""
    entries: dict[str, WeightEntry] = {}
    sparse = [number for number, _ in sections.get("[weight-file]", [])]  # it holds no others
    for name in ("[weight-add]", "[weight]", "[weight-overwrite]"):
        lines, dense = sections.get(name, []), []
        for number, text in _overwrites(file, lines, entries) if "overwrite" in name else lines:
            own = split_tokens(text)[0].removesuffix("=")
            if own.partition("=")[0] not in declared and own.partition("_")[0] in declared:
                sparse.append(number)
            else:
                dense.append(weight_entry(file, number, text))
        entries |= unique_entries(file, dense)
    what = "weights of sparse features have no counterpart and are left out"
    warn_lines(file, sorted(set(sparse)), what)
    return entries


def from_moses(file: str, lines: Numbered) -> Weights:
    if "[weight]" not in (sections := _sections(lines)):
        raise _without_weights(file, lines)
    functions = list(_moses_functions(sections.get("[feature]", [])))
    entries = _dense_weights(file, sections, {name for name, *_ in functions})
    values = {"RuleCount": 0.0, "PassThrough": float(UNKNOWN_WORD)}
    tables = 0
    for name, kind, arguments in functions:
        if name not in entries:
            continue
        line_number, _, weights = entries.pop(name)
        is_table = kind.startswith(("PhraseDictionary", "ProbingPT", "RuleTable"))
        if is_table and len(weights) == 1 and (tables or "glue" in arguments.get("path", "")):
            values["Glue"] = weights[0] * _MOSES_GLUE
        elif is_table:
            tables += 1
            names = moses_names(len(weights), f"_table{tables}" if tables > 1 else "")
            values |= {name: weight * LN10 for name, weight in zip(names, weights, strict=True)}
        elif kind in ("KENLM", "SRILM", "IRSTLM") and "LanguageModel" not in values:
            values["LanguageModel"] = weights[0] * LN10
            values |= {"LanguageModel_OOV": weights[1]} if len(weights) > 1 else {}
        elif kind == "InputFeature":
            if arguments.get("real-word-count", "0") != "0":
                weights = weights[:-1]
                log.warning("%s, line %d: the real word count is left out", file, line_number)
            values |= {f"{LATTICE_LOG}_{at}": weight * LN10 for at, weight in enumerate(weights)}
        elif kind == "WordPenalty":
            values["WordPenalty"] = weights[0] * LN10
        elif kind == "Distortion":
            values["Distortion"] = weights[0]
            cause = "%s, line %d: phrases keep their order here, unless --distortion-limit is given"
            log.info(cause, file, line_number)
        elif kind == "PhrasePenalty":
            values["RuleCount"] = weights[0]
        elif kind == "UnknownWordPenalty":
            values["PassThrough"] = weights[0] * UNKNOWN_WORD
        else:
            log.warning(
                "%s, line %d: %s has no counterpart and is left out", file, line_number, name
            )
    for entry in entries.values():
        cause = f"{entry.name} is not declared under [feature]; Moses would refuse it too"
        raise error_at(file, entry.line, cause)
    is_chart = "Glue" in values or "[max-chart-span]" in sections
    is_chart |= _first(sections, "[search-algorithm]") == "3"
    # Moses' phrase penalty also counts copied words, and the glue rules that a chart has.
    values["Glue"] = values.get("Glue", 0.0) + (values["RuleCount"] if is_chart else 0.0)
    values["PassThrough"] += values["RuleCount"]
    limit = _first(sections, "[max-chart-span]" if is_chart else "[max-phrase-length]")
    return Weights(values, span_limit(limit) or _DEFAULT_SPAN)
