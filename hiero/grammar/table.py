"""Collecting rules in any order, to store them as one grammar."""

from array import array
from collections.abc import Sequence
from typing import IO

import numpy as np

from hiero.corpus.vocabulary import Vocabulary
from hiero.engines.extract import scoring
from hiero.grammar import layout
from hiero.grammar.rule import Gap
from hiero.grammar.store import StoredGrammar
from hiero.grammar.writer import GrammarWriter
from hiero.jit import Array

MAX_FEATURES = 1000  # every rule has a column for each


def _reordered(values: Array, lengths: Array, order: Array) -> Array:
    """Rows of the given lengths, laid end to end, in a new order."""
    starts, new_lengths = (np.cumsum(lengths) - lengths)[order], lengths[order]
    shifts = starts - (np.cumsum(new_lengths) - new_lengths)
    return values[np.repeat(shifts, new_lengths) + np.arange(len(values))]  # type: ignore[no-any-return]


class RuleTable:
    def __init__(self) -> None:
        self.source_words, self.target_words = Vocabulary(), Vocabulary()
        self.labels = Vocabulary(X=0)
        self._features = Vocabulary()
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
        """Symbols are numbered as in `decoder.inputs`. Raises ValueError beyond the limits."""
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
        rules.append(len(self._rows) >> 2)
        numbers.extend(values)
        side = self._sources.setdefault(source, len(self._sources))
        self._rows.extend((self.labels[label], side, len(target), len(links)))
        self._targets.extend(target)
        self._links += links

    def add_grammar(self, grammar: StoredGrammar) -> None:
        names = tuple(grammar.features)
        for rule in grammar.rules():
            source = tuple(
                -1 - self.labels[item.label] if isinstance(item, Gap) else self.source_words[item]
                for item in rule.source
            )
            target = [
                -item.number if isinstance(item, Gap) else self.target_words[item]
                for item in rule.target
            ]
            links = bytes([position for link in rule.links for position in link])
            self.add(rule.label, source, target, (names, list(rule.features.values())), links)

    def write(self, file: IO[bytes]) -> None:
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
        # A chain of unary rules without a loop passes each of their gaps' labels at most once.
        unary = sum(len(source) == 1 and source[0] < 0 for source in sources)
        with GrammarWriter(file, None) as writer:
            writer.add(block, labels[order])
            words = self.source_words, self.target_words
            writer.finish(list(self._features), words, self.labels, min(unary, layout.MAX_UNARY))
