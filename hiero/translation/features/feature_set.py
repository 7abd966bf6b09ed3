"""The features of one system: their columns, and the scorers that its searches call."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from hiero.base.errors import suggest
from hiero.base.jit import Array
from hiero.models.grammar.rule import Rule
from hiero.models.weights.names import LATTICE_COST, LATTICE_LOG
from hiero.translation.features.added_rules import ADDED_RULE_FEATURES
from hiero.translation.features.built_in import BUILT_IN
from hiero.translation.features.constituents import Constituents
from hiero.translation.features.contract import (
    CompiledFeature,
    Feature,
    OutputFeature,
    RuleFeature,
    SentenceContext,
    SpanFeature,
    WordByWordFeature,
)
from hiero.translation.features.grammar_columns import GrammarColumns
from hiero.translation.features.language_model import NgramModels
from hiero.translation.features.rule_values import RuleValueTables
from hiero.translation.features.span_values import span_values
from hiero.translation.parts import Parts, SystemFiles
from hiero.translation.search.search_input import SearchInput


def _names(features: Sequence[Feature]) -> list[str]:
    return [column.name for feature in features for column in feature.columns]


def optional_names() -> set[str]:
    """The built-in features that a system has only if its weights name them."""
    optional = [
        one for one in BUILT_IN if not (one.is_always_on or isinstance(one, GrammarColumns))
    ]
    return set(_names(optional))


def _built_in(parts: Parts, weighted: Sequence[str], taken: Sequence[str]) -> list[Feature]:
    """Choose the built-in features. A later one never takes a name that is `taken` already."""
    wanted = optional_names().intersection(weighted).difference(taken)
    return [
        feature
        for feature in BUILT_IN
        if (feature.is_always_on or wanted.intersection(_names([feature]))) and feature.fits(parts)
    ]


class FeatureSet:
    """A system's features, which threads may share. `names` are the columns of its vectors."""

    def __init__(self, parts: Parts, files: SystemFiles, user_features: Sequence[Feature]) -> None:
        self._parts, stored = parts, parts.rules.features
        features = _built_in(parts, files.weighted, [*stored, *_names(user_features)])
        self.names = list(dict.fromkeys([*_names(features), *stored]))
        for feature in user_features:
            for name in _names([feature]):
                if name in self.names:
                    raise feature.error(
                        f"cannot be called {name}, since the system has one of that name"
                    )
                self.names.append(name)
        of_lattices = [
            name
            for name in files.weighted
            if name not in self.names
            and (files.lattices or name.startswith((LATTICE_COST, LATTICE_LOG)))
        ]
        self.names, self.of_lattices = self.names + of_lattices, of_lattices
        self._sort_by_kind([*features, *user_features])

    def _sort_by_kind(self, features: Sequence[Feature]) -> None:
        self.of_outputs = [one for one in features if isinstance(one, OutputFeature)]
        self.word_by_word = next(
            (one for one in features if isinstance(one, WordByWordFeature)), None
        )
        self._of_rules = [one for one in features if isinstance(one, RuleFeature)]
        self._of_spans = [one for one in features if isinstance(one, SpanFeature)]
        self.scores_constituents = any(isinstance(one, Constituents) for one in features)
        factors = [*self._parts.rules.features, *_names([*ADDED_RULE_FEATURES, *self._of_rules])]
        for feature in self._of_spans:
            if feature.times and feature.times not in factors:
                cause = f"is multiplied by {feature.times}, which no rule of this system has"
                raise feature.error(f"{cause}; {suggest(str(feature.times), factors)}")
        self._rule_values = RuleValueTables(self.names, self._parts.rules.features, self._of_rules)
        compiled = [one for one in features if isinstance(one, CompiledFeature)]
        *slots, self.slots = accumulate((one.slots for one in compiled), initial=0)
        placed = [
            (one, self.columns_of(one)[0], at) for one, at in zip(compiled, slots, strict=True)
        ]
        self._compiled_of_rules = [entry for entry in placed if entry[0].kind == "rule"]
        self._compiled_of_edges = [entry for entry in placed if entry[0].kind != "rule"]

    def columns_of(self, feature: Feature) -> list[int]:
        return list(map(self.names.index, _names([feature])))

    def weight_vector(self, weights: Mapping[str, float]) -> Array:
        return np.array([weights.get(name, 0.0) for name in self.names], float)

    def by_name(self, values: Sequence[float]) -> dict[str, float]:
        """Name those values of a feature vector that are not 0."""
        return {name: value for name, value in zip(self.names, values, strict=False) if value}

    def lm_weight(self, weights: Mapping[str, float]) -> float:
        """Sum the language models' weights, which says how far apart two scores really are."""
        columns = NgramModels.columns[: self._parts.language_models.count]
        return sum(weights.get(column.name, 0.0) for column in columns)

    def prepare(self, sources: Sequence[SearchInput]) -> list[dict[int, Any]]:
        """Make each sentence's `SentenceContext.prepared`."""
        found = {
            column: one.prepare(self._parts, sources)
            for one, column, _ in (*self._compiled_of_rules, *self._compiled_of_edges)
        }
        return [dict(zip(found, own, strict=True)) for own in zip(*found.values(), strict=True)]

    def scorers(self, context: SentenceContext) -> tuple[Any, ...]:
        """Make the scorers of one search."""
        scorers = [
            one.scorer(context, column, slot) for one, column, slot in self._compiled_of_rules
        ]
        scorers.append(rules := self._rule_values.scorer(context))
        if self._of_spans:
            scorers.append(span_values(self._of_spans, self.names, context.source, rules))
        scorers += [
            one.scorer(context, column, slot) for one, column, slot in self._compiled_of_edges
        ]
        return tuple(scorers)

    def completed(self, rule: Rule) -> Rule:
        """Add the values of the rule features that a grammar's rule does not come with."""
        values = [value for one in self._of_rules for value in one.values([rule])[0].tolist()]
        added = dict(zip(_names(self._of_rules), values, strict=True))
        return replace(rule, features=rule.features | added)

    def word_scores(self, source: Sequence[str], output: Sequence[str]) -> list[float]:
        """The `word_by_word` feature's score of each word and of the end; none without one."""
        feature = self.word_by_word
        if not feature:
            return []
        return list(feature.word_scorer(self._parts)([tuple(source)], [output]).values.tolist())
