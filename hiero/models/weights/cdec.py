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
_BUILT_IN = ("WordPenalty", "KLanguageModel")


def is_cdec(lines: Numbered) -> bool:
    return any(_OWN_KEY.match(text) for _, text in lines)


def from_cdec(file: str, lines: Numbered) -> Weights:
    values, limit = None, None
    for number, text in lines:
        key, value = map(str.strip, text.partition("=")[::2])
        if key == "weights":
            other = named_file(file, number, value)
            values = single_values(other.name, numbered_lines(other))
        elif key == "scfg_max_span_limit":
            limit = span_limit(value)
        elif key == "formalism" and value.lower() != "scfg":
            raise error_at(file, number, "only cdec's formalism scfg has a counterpart here")
        elif key == "feature_function" and value.partition(" ")[0] not in _BUILT_IN:
            log.warning(
                "%s, line %d: %.60s has no counterpart and is left out", file, number, value
            )
    if not values:
        raise HieroError(
            f"{file} is a cdec.ini that names no weights; give the file that cdec takes with -w"
        )
    return Weights(values, limit)
