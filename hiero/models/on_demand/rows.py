"""Scored rules without their source sides, as arrays."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np

from hiero.base.arrays import Runs, distinct
from hiero.base.jit import Array
from hiero.engines.extract.chiang import scoring
from hiero.engines.extract.on_demand import found_rules
from hiero.models.grammar.rule import Gap, Rule
from hiero.models.lessons.emphasis import Emphasis
from hiero.models.lexicon.judging import DROPPED, INVENTED
from hiero.models.lexicon.lexicon import Lexicon
from hiero.models.weights.names import (
    LESSON_RULE,
    LESSON_WORDS,
    RULE_DROPPED,
    RULE_INVENTED,
)

LESSON_COLUMNS = (LESSON_RULE, LESSON_WORDS)  # they follow the index's own
LEXICON_COLUMNS = (RULE_INVENTED, RULE_DROPPED)  # and then these, with a lexicon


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


def _word_gains(targets: Runs, links: Runs, gains: Array) -> Array:
    """Sum the gains of each rule's target words.

    No more words count than the rule translates, or adding words would pay.
    """
    is_word, size = targets.values >= 0, targets.size
    total = targets._replace(values=np.where(is_word, gains.take(targets.values, mode="clip"), 0))
    owners = np.repeat(np.arange(size), np.diff(links.offsets))
    linked = distinct(owners << 8 | links.values.view(np.uint8)[::2])
    words = targets._replace(values=is_word.astype(float)).sums()
    shares = np.bincount(linked >> 8, minlength=size) / np.maximum(words, 1)
    return total.sums() * np.minimum(shares, 1)


def _lexicon_costs(sides: Array, counts: Array, targets: Runs, lexicon: Lexicon) -> Array:
    """Judge each rule. `sides` are rows of source symbols, which have `counts` rules each."""
    offsets = np.arange(0, sides.size + 1, sides.shape[1])
    sources = Runs(offsets, lexicon.source.of_symbols(sides.ravel()))
    targets = targets._replace(values=lexicon.target.of_symbols(targets.values))
    return lexicon.judge(sources, counts, targets, are_whole=False).totals[:, [INVENTED, DROPPED]]


class RuleColumns(NamedTuple):
    """Which columns rules get, and what it takes to compute them."""

    extracted: list[int]  # those of the extractor's that are kept
    emphasis: Emphasis | None  # None if there are no lessons
    lexicon: Lexicon | None


def rows_of(found: found_rules.FoundRules, sides: Array, wanted: RuleColumns) -> RuleRows:
    """Give found rules their columns. `sides` has the symbols of each of their patterns."""
    block, (kept, emphasis, lexicon) = found.block, wanted
    targets = Runs(np.append(0, np.cumsum(block.target_lengths)), block.targets)
    links = Runs(np.append(0, np.cumsum(block.link_counts)), block.links.view(np.uint16).ravel())
    size, columns = len(block.features), len(kept)
    end = columns + len(LESSON_COLUMNS)
    features = np.zeros((size, end + len(LEXICON_COLUMNS) * bool(lexicon)), np.float32)
    has_all = kept == list(range(block.features.shape[1]))  # which is much quicker to copy
    features[:, :columns] = block.features if has_all else block.features[:, kept]
    if emphasis is not None:
        surprise = found.shares / 10 ** block.features[:, scoring.PHRASE_E_GIVEN_F]
        features[:, columns] = found.shares * np.log10(np.maximum(surprise, 1))
        features[:, columns + 1] = _word_gains(targets, links, emphasis.word_gains)
        features[:, columns:end] *= emphasis.novelty
    if lexicon:
        costs = _lexicon_costs(sides, block.rule_counts, targets, lexicon)
        # The lexicon knows nothing of lessons, so it has no say on their rules.
        features[:, end:] = costs if emphasis is None else costs * (found.shares == 0)[:, None]
    return RuleRows(targets, links, features)
