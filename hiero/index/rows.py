"""Scored rules without their source sides, as arrays."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np

from hiero.arrays import Runs
from hiero.engines.extract import on_demand, scoring
from hiero.features import LESSON_RULE_FEATURES
from hiero.grammar.rule import Gap, Rule
from hiero.jit import Array


class RuleRows(NamedTuple):
    targets: Runs
    links: Runs  # a link is two bytes: its source symbol and its target symbol
    features: Array

    @classmethod
    def joined(cls, parts: Sequence["RuleRows"]) -> Self:
        targets, links, features = zip(*parts, strict=True)
        return cls(Runs.joined(targets), Runs.joined(links), np.concatenate(features))

    def select(self, chosen: Array) -> Self:
        targets, links = self.targets.select(chosen), self.links.select(chosen)
        return type(self)(targets, links, self.features.take(chosen, axis=0))

    def rule(
        self,
        row: int,
        source: tuple[str | Gap, ...],
        names: Sequence[str],
        word_of: Callable[[int], str],
    ) -> Rule:
        symbols = self.targets.run(row).tolist()
        target = tuple([word_of(symbol) if symbol >= 0 else Gap(-symbol) for symbol in symbols])
        links = self.links.run(row).view(np.uint8).reshape(-1, 2).tolist()
        features = dict(zip(names, self.features[row].tolist(), strict=True))
        return Rule("X", source, target, features, tuple([(i, j) for i, j in links]))


def rows_of(found: on_demand.FoundRules, word_gains: Array | None) -> RuleRows:
    """With the features of the lessons after the extractor's. `word_gains` is None without any."""
    block = found.block
    targets = Runs(np.append(0, np.cumsum(block.target_lengths)), block.targets)
    links = Runs(np.append(0, np.cumsum(block.link_counts)), block.links.view(np.uint16).ravel())
    size, columns = block.features.shape
    features = np.zeros((size, columns + len(LESSON_RULE_FEATURES)), np.float32)
    features[:, :columns] = block.features
    if word_gains is not None:
        surprise = found.shares / 10 ** block.features[:, scoring.PHRASE_E_GIVEN_F]
        gains = np.where(targets.values >= 0, word_gains.take(targets.values, mode="clip"), 0)
        features[:, columns] = found.shares * np.log10(np.maximum(surprise, 1))
        features[:, columns + 1] = targets._replace(values=gains).sums()
    return RuleRows(targets, links, features)
