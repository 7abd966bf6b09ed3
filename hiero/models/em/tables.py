"""A model's probabilities, as one array with an entry for each event."""

import numpy as np
from numpy.typing import ArrayLike

from hiero.base.jit import Array

_FIXED = 0  # the group of the events that are not learnt
_FLOOR = 1e-30  # so that no sentence pair loses all its derivations


class Tables:
    """Events come in *groups*: the outcomes of one choice, whose probabilities sum to 1."""

    def __init__(self) -> None:
        self.probabilities, self._groups = np.ones(1), np.full(1, _FIXED, np.int32)

    @property
    def logs(self) -> Array:
        return np.log(np.maximum(self.probabilities, _FLOOR))

    def _append(self, probabilities: Array, groups: Array) -> int:
        first = len(self.probabilities)
        self.probabilities = np.append(self.probabilities, probabilities)
        self._groups = np.append(self._groups, groups.astype(np.int32))
        return first

    def add(self, groups: ArrayLike, odds: ArrayLike = 1.0) -> int:
        """Add events, each with its group among them, and return the first one's number."""
        own = np.ravel(groups).astype(np.int64)
        weights = np.broadcast_to(odds, np.shape(groups)).ravel()
        shares = weights / np.bincount(own, weights)[own]
        return self._append(shares, own + self._groups.max() + 1)

    def add_rows(self, rows: int, odds: ArrayLike) -> int:
        """Add some groups of one size, which all start with these odds."""
        return self.add(np.arange(rows).repeat(np.size(odds)).reshape(rows, -1), np.ravel(odds))

    def add_fixed(self, probabilities: Array) -> int:
        return self._append(probabilities, np.full(len(probabilities), _FIXED))

    def maximize(self, counts: Array) -> None:
        """Take the M step: each event gets its share of its group's expected counts."""
        totals = np.bincount(self._groups, counts)[self._groups]
        is_learnt = (totals > 0) & (self._groups != _FIXED)
        np.divide(counts, totals, self.probabilities, where=is_learnt)
