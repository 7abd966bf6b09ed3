"""The scorer of all `SpanFeature`s: it looks up the values that they gave for this sentence."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, inline
from hiero.engines.decoder import inputs, scorers
from hiero.translation.features.contract import SpanFeature
from hiero.translation.features.rule_values import RuleValues, rule_value
from hiero.translation.search.search_input import SearchInput

_ENTRY = np.dtype([("value", "f8"), ("column", "i4"), ("factor", "i4")])  # a factor is a column


@inline
def _is_outer_glue(origin: int) -> bool:
    """Whether a rule is glue that builds S, or passes a subtree's only child on."""
    return inputs.builds_prefix(origin) or -1 - origin == inputs.UNARY_RULE


class SpanValues(NamedTuple):
    """Only values that are not 0 are listed, so that many sparse features cost little."""

    offsets: Array  # per start * positions + end, and one more: its first entry
    entries: Array
    positions: int
    rules: RuleValues

    def score_span(self, edge: scorers.EdgeView, tally: scorers.Tally) -> scorers.Tally:
        origin, span = edge.origin, edge.start * self.positions + edge.end
        if _is_outer_glue(origin):
            return tally
        for entry in self.entries[self.offsets[span] : self.offsets[span + 1]]:
            is_plain = entry.factor == inputs.NONE
            factor = 1.0 if is_plain else rule_value(self.rules, origin, entry.factor)
            tally = scorers.add(tally, entry.column, entry.value * factor)
        return tally


def span_values(
    features: Sequence[SpanFeature], names: list[str], source: SearchInput, rules: RuleValues
) -> SpanValues:
    """Ask the features for a sentence's values. `names` are all of the system's columns."""
    places = np.array(
        [
            (names.index(column.name), names.index(one.times) if one.times else inputs.NONE)
            for one in features
            for column in one.columns
        ]
    )
    values = np.concatenate([feature.values(source) for feature in features], axis=2)
    positions, values = len(values), values.reshape(-1, len(places))
    spans, own = np.nonzero(values)
    entries = np.empty(len(spans), _ENTRY)
    entries["value"], (entries["column"], entries["factor"]) = values[spans, own], places[own].T
    return SpanValues(spans.searchsorted(np.arange(len(values) + 1)), entries, positions, rules)
