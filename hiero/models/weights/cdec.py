"""The weights and the span limit of a `cdec.ini`."""

import re

from hiero.base.errors import HieroError, error_at, log
from hiero.models.weights.entries import (
    Numbered,
    Weights,
    named_file,
    numbered_lines,
    single_values,
    span_limit,
)

_OWN_KEY = re.compile(r"(formalism|grammar|weights|add_pass_through_rules)\s*=\s*(?![-+.\d]+$)")
_LM = "LanguageModel"


def is_cdec(lines: Numbered) -> bool:
    return any(_OWN_KEY.match(text) for _, text in lines)


def _with_first_lm(values: dict[str, float], lm_names: list[str]) -> dict[str, float]:
    """Give the first language model's weights our names, and drop those of any others."""
    owners = {name + end: (name, end) for name in lm_names for end in ("", "_OOV")}
    return {
        _LM + owners[name][1] if name in owners else name: weight
        for name, weight in values.items()
        if name not in owners or owners[name][0] == lm_names[0]
    }


def from_cdec(file: str, lines: Numbered) -> Weights:
    values, limit, lm_names = None, None, list[str]()
    for number, text in lines:
        key, value = map(str.strip, text.partition("=")[::2])
        if key == "weights":
            other = named_file(file, number, value)
            values = single_values(other.name, numbered_lines(other))
        elif key == "scfg_max_span_limit":
            limit = span_limit(value)
        elif key == "formalism" and value.lower() != "scfg":
            raise error_at(file, number, "only cdec's formalism scfg has a counterpart here")
        elif key == "feature_function":
            kind = (value.split() or [""])[0]
            if kind == "KLanguageModel":
                lm_names.append(named[1] if (named := re.search(r"\s-n\s+(\S+)", value)) else _LM)
            if kind != "WordPenalty" and (kind != "KLanguageModel" or lm_names[1:]):
                cause = "%s, line %d: %.60s has no counterpart and is left out"
                log.warning(cause, file, number, value)
    if not values:
        raise HieroError(
            f"{file} is a cdec.ini that names no weights; give the file that cdec takes with -w"
        )
    return Weights(_with_first_lm(values, lm_names), limit)
