"""The translations that one search found, as the engine's arrays."""

from typing import NamedTuple, Self

import numpy as np

from hiero.engines.decoder import readout
from hiero.jit import Array
from hiero.segments.segment import Token


def _rows(values: Array, offsets: Array, runs: list[tuple[int, int]]) -> tuple[Array, Array]:
    lengths = np.concatenate([[0], *(np.diff(offsets[start : end + 1]) for start, end in runs)])
    parts = [values[offsets[start] : offsets[end]] for start, end in runs]
    return np.cumsum(lengths), np.concatenate(parts)


class Candidates(NamedTuple):
    """Distinct translations of `tokens`. The first is the choice so far."""

    tokens: list[Token]
    new_words: list[str]  # the output words that no rule has; their ids follow the others'
    hypotheses: readout.Hypotheses

    @property
    def size(self) -> int:
        return len(self.hypotheses.scores)

    def _select(self, *runs: tuple[int, int]) -> Self:
        """The candidates of each range of ranks in turn."""
        found, filled = self.hypotheses, [(start, end) for start, end in runs if start < end]
        ranks = np.concatenate([np.arange(*run) for run in filled])
        selected = readout.Hypotheses(
            found.scores[ranks],
            found.features[ranks],
            *_rows(found.words, found.word_offsets, filled),
            *_rows(found.steps, found.step_offsets, filled),
        )
        return self._replace(hypotheses=selected)

    def with_first(self, rank: int) -> Self:
        return self._select((rank, rank + 1), (0, rank), (rank + 1, self.size)) if rank else self

    def head(self, count: int) -> Self:
        return self._select((0, count)) if count < self.size else self
