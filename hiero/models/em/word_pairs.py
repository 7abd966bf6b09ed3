"""The pairs of words that meet in a corpus, and IBM Model 1, which the other models start from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array, allocating_kernel, kernel
from hiero.models.em.driver import Driver
from hiero.models.em.forest import ONE, PairForest, add_edge, add_nodes, clear, joined
from hiero.models.em.tables import Tables

_MODEL1_ROUNDS = 5
_BATCH = 2000  # sentence pairs


@allocating_kernel
def _numbers(partners: Runs, sources: Array, targets: Array) -> Array:
    numbers = np.empty((len(sources), len(targets)), np.int64)
    for i, word in enumerate(sources):
        first, end = partners.offsets[word], partners.offsets[word + 1]
        numbers[i] = first + np.searchsorted(partners.values[first:end], targets)
    return numbers


class WordPairs:
    """Numbers each source word with each target word that shares one of some sentence pairs."""

    def __init__(self, sides: tuple[Runs, Runs], pairs: Sequence[int]) -> None:
        self.sides, keys = sides, np.zeros(0, np.int64)
        self.sizes = [int(side.values.max()) + 1 for side in sides]  # of the vocabularies
        for start in range(0, len(pairs), _BATCH):
            met = (
                (sides[0].run(pair)[:, None] << 32 | sides[1].run(pair)).ravel()
                for pair in pairs[start : start + _BATCH]
            )
            keys = np.sort(np.concatenate([keys, *met]))
            keys = keys[np.append(True, keys[1:] != keys[:-1])]
        self.words = keys >> 32, keys & 0xFFFFFFFF  # per side and word pair
        self._partners = Runs(self.words[0].searchsorted(range(self.sizes[0] + 1)), self.words[1])

    def __len__(self) -> int:
        return len(self.words[0])

    def of(self, pair: int) -> Array:
        """Number the word pairs of a sentence pair, as a table of source by target words."""
        return _numbers(self._partners, self.sides[0].run(pair), self.sides[1].run(pair))


@kernel
def _build(events: Array, from_nothing: Array, choice: int, forest: PairForest) -> None:
    clear(forest)
    done = ONE
    for word in range(len(events)):
        node = add_nodes(forest, 1)
        add_edge(forest, node, ONE, ONE, from_nothing[word])
        for event in events[word]:
            add_edge(forest, node, ONE, ONE, event)
        done = joined(forest, done, node, choice)
    forest.used.goal = done


class Model1:
    """Each word of one `side` comes from a word of the other, or from none (Brown et al. 1993)."""

    def __init__(self, pairs: WordPairs, side: int) -> None:
        self.name = f"Model 1 of the {('source', 'target')[side]}"
        self.tables, self._pairs, self._side = Tables(), pairs, side
        self.words = self.tables.add(pairs.words[1 - side])
        self.from_nothing = self.tables.add_rows(1, np.ones(pairs.sizes[side]))
        longest = pairs.sides[1 - side].lengths.max()
        self.choices = self.tables.add_fixed(1 / (1 + np.arange(longest + 1)))

    def build(self, pair: int, forest: PairForest) -> None:
        events = self._pairs.of(pair) + self.words
        events = np.ascontiguousarray(events.T if self._side else events)
        from_nothing = self._pairs.sides[self._side].run(pair) + self.from_nothing
        _build(events, from_nothing, self.choices + events.shape[1], forest)


class WordStart(NamedTuple):
    """What Model 1 has learnt of one side's words."""

    given_partner: Array  # per word pair: the probability of this side's word
    counts: Array  # per word pair: the expected number of its links
    unlinked: Array  # per word: the expected number of its uses without a link


def word_start(driver: Driver, pairs: WordPairs, side: int) -> WordStart:
    model = Model1(pairs, side)
    driver.train(model, _MODEL1_ROUNDS - 1)
    counts = driver.expect(model)[1] + 1e-9
    model.tables.maximize(counts)
    linked = slice(model.words, model.from_nothing)
    unlinked = counts[model.from_nothing :][: pairs.sizes[side]]
    return WordStart(model.tables.probabilities[linked], counts[linked], unlinked)
