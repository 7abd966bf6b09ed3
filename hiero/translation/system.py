"""Rules and features, loaded once for all weights and threads."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from hiero.base.spares import Spares
from hiero.models.grammar.source import RuleFinder
from hiero.translation.features.contract import Feature
from hiero.translation.features.feature_set import FeatureSet
from hiero.translation.parts import Parts, SystemFiles, open_parts


class System:
    def __init__(self, files: SystemFiles, user_features: Sequence[Feature] = ()) -> None:
        self.user_features = tuple(user_features)
        self._use(files, open_parts(files))

    def _use(self, files: SystemFiles, parts: Parts) -> None:
        self.files, self.parts, self.rules = files, parts, parts.rules
        self.features = FeatureSet(parts, files, self.user_features)
        # The rules that they have found do not depend on weights, so tuning finds them once.
        self.finders: Spares[RuleFinder] = Spares()

    def with_journal(self, path: str) -> Self:
        """Make a system with the same corpus and models, and the lessons of another journal."""
        assert self.parts.teachable_rules
        other, rules = copy.copy(self), self.parts.teachable_rules.with_journal(path)
        other._use(replace(self.files, journal=path), replace(self.parts, rules=rules))
        return other
