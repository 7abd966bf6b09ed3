"""Collecting rules in any order, to store them as one grammar."""

from array import array
from collections.abc import Sequence
from typing import IO

import numpy as np

from hiero.base.errors import log
from hiero.base.jit import Array
from hiero.engines.extract.chiang import scoring
from hiero.models.grammar import layout
from hiero.models.grammar.rule import Gap, Rule
from hiero.models.grammar.store import StoredGrammar
from hiero.models.grammar.writer import GrammarWriter
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.text.trees.reshaping import Form
from hiero.text.trees.shapes import CLOSE, OPEN, SYMBOL

MAX_FEATURES = 1000  # every rule has a column for each


def _reordered(values: Array, lengths: Array, order: Array) -> Array:
    """Rows of the given lengths, laid end to end, in a new order."""
    starts, new_lengths = (np.cumsum(lengths) - lengths)[order], lengths[order]
    shifts = starts - (np.cumsum(new_lengths) - new_lengths)
    return values[np.repeat(shifts, new_lengths) + np.arange(len(values))]  # type: ignore[no-any-return]


class RuleTable:
    def __init__(
        self, vocabularies: Sequence[Vocabulary] = (), features: Sequence[str] = ()
    ) -> None:
        """To add to other rules, give both sides' words, the labels, and the features."""
        own = vocabularies or (Vocabulary(), Vocabulary(), Vocabulary(X=0))
        self.source_words, self.target_words, self.labels = own
        self.source_trees: Form | None = None
        self._open_labels: set[int] = set()
        self._shapes, self._shape_lengths = array("i"), dict[int, int]()  # by rule
        self._features = Vocabulary({name: column for column, name in enumerate(features)})
        self._sources: dict[tuple[int, ...], int] = {}
        self._rows = array("i")  # per rule: label, source side, target length, link bytes
        self._targets, self._links = array("i"), bytearray()
        # Per list of feature names: the rules that have it, and their values.
        self._values: dict[tuple[str, ...], tuple[array[int], array[float]]] = {}

    def add(
        self,
        label: str,
        source: tuple[int, ...],
        target: Sequence[int],
        features: tuple[tuple[str, ...], Sequence[float]],
        links: bytes,
    ) -> None:
        """Add a rule, with symbols as in `decoder.inputs`. Raises ValueError beyond the limits."""
        names, values = features
        if names not in self._values:
            if len({self._features[name] for name in names}) < len(names):
                raise ValueError("a feature is given twice")
            if len(self._features) > MAX_FEATURES:
                raise ValueError(
                    f"over {MAX_FEATURES} feature names; sparse features are not supported"
                )
            self._values[names] = array("i"), array("f")
        rules, numbers = self._values[names]
        rules.append(len(self))
        numbers.extend(values)
        side = self._sources.setdefault(source, len(self._sources))
        self._rows.extend((self.labels[label], side, len(target), len(links)))
        self._targets.extend(target)
        self._links += links

    def __len__(self) -> int:
        return len(self._rows) >> 2

    def use_form(self, form: Form) -> None:
        if self.source_trees not in (None, form):
            raise ValueError(
                f"its source trees have the form '{form}', but those before it "
                f"'{self.source_trees}'; give transfer rules as text, and binarize alike"
            )
        self.source_trees = form

    def add_rule(self, rule: Rule) -> None:
        source = [
            -1 - self.labels[item.label] if isinstance(item, Gap) else self.source_words[item]
            for item in rule.source
        ]
        if rule.source_shape:
            symbols = iter(source)
            source = [
                self.source_words[part] if part else next(symbols) for part in rule.source_shape
            ]
        target = [
            -item.number if isinstance(item, Gap) else self.target_words[item]
            for item in rule.target
        ]
        if rule.target_shape:
            others = {CLOSE: layout.SHAPE_CLOSE, SYMBOL: layout.SHAPE_SYMBOL}
            self._shape_lengths[len(self)] = len(rule.target_shape)
            self._shapes.extend(
                others.get(part) or self.labels[part.removeprefix(OPEN)]
                for part in rule.target_shape
            )
        links = bytes([position for link in rule.links for position in link])
        features = tuple(rule.features), list(rule.features.values())
        self.add(rule.label, tuple(source), target, features, links)

    def add_grammar(self, grammar: StoredGrammar) -> None:
        if grammar.traits.source_trees:
            self.use_form(grammar.traits.source_trees)
        self._open_labels |= {
            self.labels[grammar.label_names[at]] for at in grammar.traits.open_labels
        }
        for rule in grammar.rules():
            self.add_rule(rule)

    def _traits(self) -> layout.GrammarTraits:
        # A chain of unary rules without a loop passes each of their gaps' labels at most once.
        unary = sum(len(source) == 1 and source[0] < 0 for source in self._sources)
        closing = self.source_words.get(CLOSE)
        if self.source_trees and any(
            min(side) < 0 and side[-1] != closing for side in self._sources
        ):
            log.warning(
                "some rules match source trees, so those with gaps but no tree are not used"
            )
        labels = sorted(self._open_labels)
        return layout.GrammarTraits(min(unary, layout.MAX_UNARY), self.source_trees, labels)

    def _ordered_shapes(self, order: Array) -> tuple[Array, Array] | None:
        if not self._shapes:
            return None
        lengths = np.zeros(len(order), np.int64)
        lengths[list(self._shape_lengths)] = list(self._shape_lengths.values())
        return lengths[order], _reordered(np.array(self._shapes, np.int32), lengths, order)

    def sorted_block(self) -> tuple[scoring.RuleBlock, Array, tuple[Array, Array] | None]:
        """Lay the rules out as `GrammarWriter.add` takes them."""
        labels, sides, lengths, link_bytes = np.array(self._rows, np.int64).reshape(-1, 4).T
        features = np.zeros((len(labels), len(self._features)), np.float32)
        for names, (rules, values) in self._values.items():
            cells = np.ix_(np.array(rules), np.array([self._features[name] for name in names], int))
            features[cells] = np.array(values, np.float32).reshape(len(rules), len(names))
        sources = sorted(self._sources)
        ranks = np.argsort([self._sources[source] for source in sources])[sides]
        order = np.argsort(ranks, kind="stable")
        block = scoring.RuleBlock(
            source_lengths=np.array([len(source) for source in sources]),
            sources=np.array([symbol for source in sources for symbol in source], np.int32),
            rule_counts=np.bincount(ranks),
            target_lengths=lengths[order],
            targets=_reordered(np.array(self._targets, np.int32), lengths, order),
            link_counts=link_bytes[order] // 2,
            links=_reordered(np.array(self._links, np.uint8), link_bytes, order),
            features=features[order],
        )
        return block, labels[order], self._ordered_shapes(order)

    def write(self, file: IO[bytes]) -> None:
        with GrammarWriter(file, None) as writer:
            writer.add(*self.sorted_block())
            words = self.source_words, self.target_words
            writer.finish(list(self._features), words, self.labels, self._traits())
