"""Expectation maximisation for any model that builds forests (Dempster, Laird and Rubin 1977).

The E step runs inside and outside over each pair's forest, and the M step normalises the expected
counts. Forests are too large to keep, so each round builds them again.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Protocol, TypeVar

import numpy as np

from hiero.base.errors import log
from hiero.base.jit import Array
from hiero.base.settings import Resources
from hiero.base.spares import Spares
from hiero.base.workers import Workers
from hiero.models.em.forest import (
    ForestFullError,
    NamedNode,
    PairForest,
    add_expected_counts,
    best_derivation,
    new_forest,
)
from hiero.models.em.tables import Tables

Result = TypeVar("Result")
_PARTS = 24  # of the corpus. Threads do not change them, so they do not change the sums
_FIRST_EDGES, _MOST_EDGES = 1 << 16, 1 << 22


class PairModel(Protocol):
    name: str
    tables: Tables

    def build(self, pair: int, forest: PairForest) -> None:
        """Fill the forest with a pair's derivations, and set its goal. Threads call this."""


class _Builder:
    """One thread's forest, which grows as it must."""

    def __init__(self) -> None:
        self._forest = new_forest(_FIRST_EDGES)

    def forest_of(self, model: PairModel, pair: int) -> PairForest | None:
        """Build a pair's forest; or return None if it is too large."""
        while True:
            try:
                model.build(pair, self._forest)
                return self._forest
            except ForestFullError:
                if len(self._forest.edges) >= _MOST_EDGES:
                    return None
                self._forest = new_forest(2 * len(self._forest.edges))


class Driver:
    """Runs models over some of a corpus's pairs. Those pairs have so many `words` in all."""

    def __init__(self, pairs: Sequence[int], words: int, threads: int) -> None:
        self.pairs, self._words, self._resources = pairs, words, Resources(threads=threads)
        self._parts = [part.tolist() for part in np.array_split(pairs, _PARTS) if len(part)]
        self._builders: Spares[_Builder] = Spares()

    def _forests(self, model: PairModel, part: list[int]) -> Iterator[PairForest | None]:
        with self._builders.borrow(_Builder) as builder:
            yield from (builder.forest_of(model, pair) for pair in part)

    def _each_part(self, label: str, work: Callable[[list[int]], Result]) -> Iterator[Result]:
        with Workers(self._resources) as workers:
            yield from workers.run(label, work, self._parts)

    def _expect(self, model: PairModel, logs: Array, part: list[int]) -> tuple[float, Array]:
        counts, forests = np.zeros(len(logs)), self._forests(model, part)
        totals = [add_expected_counts(forest, logs, counts) for forest in forests if forest]
        return sum(filter(math.isfinite, totals)), counts

    def expect(self, model: PairModel) -> tuple[float, Array]:
        """Take the E step. Returns the corpus's natural log likelihood, and the expected counts."""
        logs = model.tables.logs
        likelihood, counts = 0.0, np.zeros(len(logs))
        for own, own_counts in self._each_part(model.name, partial(self._expect, model, logs)):
            likelihood += own
            counts += own_counts
        return likelihood, counts

    def train(self, model: PairModel, rounds: int) -> list[float]:
        """Improve a model's tables. Returns the log likelihood that each round began with."""
        curve = []
        for number in range(1, rounds + 1):
            likelihood, counts = self.expect(model)
            model.tables.maximize(counts)
            curve.append(likelihood)
            message = "%s, round %d of %d: log10 likelihood %.4f a word"
            log.info(message, model.name, number, rounds, likelihood / self._words / math.log(10))
        return curve

    def best_derivations(self, model: PairModel) -> Iterator[tuple[int, list[NamedNode]]]:
        """Yield each pair with its likeliest derivation, which is empty if it has none."""
        logs = model.tables.logs

        def read(part: list[int]) -> list[list[NamedNode]]:
            return [best_derivation(one, logs) if one else [] for one in self._forests(model, part)]

        return zip(self.pairs, chain.from_iterable(self._each_part(model.name, read)), strict=True)
