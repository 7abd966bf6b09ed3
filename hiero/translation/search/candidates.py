"""The translations that one search found, as the engine's arrays."""

from typing import Any, NamedTuple, Self

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.engines.decoder import readout
from hiero.text.segments.segment import Token


class Candidates(NamedTuple):
    """Distinct translations of a sentence or a lattice. The first is the choice so far."""

    tokens: list[Token]  # per arc
    arc_ends: Array
    new_words: list[str]  # the output words that no rule has; their ids follow the others'
    hypotheses: readout.Hypotheses
    kept_rules: Any = None  # see `RuleFinder.keep`

    @property
    def size(self) -> int:
        return len(self.hypotheses.scores)

    def path(self, rank: int) -> list[int]:
        """The arcs that a candidate translates, in order."""
        found = self.hypotheses
        return sorted(Runs(found.arc_offsets, found.arcs).run(rank).tolist())

    def source(self, rank: int) -> list[Token]:
        return [self.tokens[arc] for arc in self.path(rank)]

    def source_words(self, rank: int) -> list[str]:
        return [word for token in self.source(rank) for word in token.words]

    @property
    def has_one_path(self) -> bool:
        return bool(self.arc_ends[-1] == len(self.tokens))

    @property
    def words(self) -> Runs:
        return Runs(self.hypotheses.word_offsets, self.hypotheses.words)

    def select(self, ranks: Array) -> Self:
        found = self.hypotheses
        selected = readout.Hypotheses(
            found.scores[ranks],
            found.features[ranks],
            *self.words.select(ranks),
            *Runs(found.step_offsets, found.steps).select(ranks),
            *Runs(found.arc_offsets, found.arcs).select(ranks),
        )
        return self._replace(hypotheses=selected)

    def with_first(self, rank: int) -> Self:
        return (
            self.select(np.array([rank, *range(rank), *range(rank + 1, self.size)]))
            if rank
            else self
        )

    def head(self, count: int) -> Self:
        return self.select(np.arange(count)) if count < self.size else self
