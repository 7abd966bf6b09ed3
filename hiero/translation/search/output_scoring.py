"""Applying the features of whole outputs to a search's candidates."""

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.base.settings import RescoreSettings
from hiero.translation.features.contract import OutputFeature, word_pairs
from hiero.translation.search.candidates import Candidates
from hiero.translation.search.shortlist import Shortlist
from hiero.translation.system import System

_BATCH = 100  # candidates that are completed together; it only limits memory


def fill_in(system: System, feature: OutputFeature, candidates: Candidates) -> list[int]:
    """Write a feature's values into the candidates' vectors. Returns its columns."""
    columns = system.features.columns_of(feature)
    candidates.hypotheses.features[:, columns] = feature.values(system.parts, candidates)
    return columns


class ListRescorer:
    """Scores all candidates with some features, and sorts as many as those ask for."""

    def __init__(
        self, system: System, features: Sequence[OutputFeature], weights: Mapping[str, float]
    ) -> None:
        self._system, self._features = system, features
        self._weights = system.features.weight_vector(weights)

    def list_size(self) -> int:
        return max([one.list_size(self._system.parts) for one in self._features], default=0)

    def rescore(self, candidates: Candidates) -> Candidates:
        found, size = candidates.hypotheses, 0
        for feature in self._features:
            if own_size := feature.list_size(self._system.parts):
                for column in fill_in(self._system, feature, candidates):
                    found.scores[:] += self._weights[column] * found.features[:, column]
                size = max(size, own_size)
        order = np.argsort(-found.scores[:size], kind="stable")
        return candidates.select(np.append(order, np.arange(len(order), candidates.size)))


class ShortlistRescorer:
    """Scores the most promising candidates with the system's `word_by_word` feature.

    The others go last, with the score -inf, until `complete` is called. It takes many sentences at
    once, since the network is slow with a few rows.
    """

    def __init__(
        self, system: System, weights: Mapping[str, float], settings: RescoreSettings
    ) -> None:
        assert system.features.word_by_word
        self._parts, self._feature = system.parts, system.features.word_by_word
        self._weights, self._settings = system.features.weight_vector(weights), settings
        (self._column,) = system.features.columns_of(self._feature)

    def _weighted(self, features: Array) -> Array:
        """Sum each row by itself: a matrix product's last digits depend on the number of rows."""
        return (features * self._weights).sum(axis=1)  # type: ignore[no-any-return]

    def _shortlist(self, candidates: Candidates) -> Shortlist:
        count, (offsets, words) = min(candidates.size, self._settings.candidates), candidates.words
        listed = Runs(offsets[: count + 1], words[: offsets[count]]).closed()
        others = self._weighted(candidates.hypotheses.features[:count])
        return Shortlist(listed, others, self._weights[self._column], self._settings.shortlist)

    def _sorted(self, candidates: Candidates, shortlist: Shortlist) -> Candidates:
        found, ranks = candidates.hypotheses, np.flatnonzero(~np.isnan(shortlist.scores))
        found.features[ranks, self._column] = shortlist.scores[ranks]
        found.scores[:] = -np.inf
        found.scores[ranks] = self._weighted(found.features[ranks])
        scored = ranks[np.argsort(-found.scores[ranks], kind="stable")]
        unlisted = np.arange(len(shortlist.scores), candidates.size)
        return candidates.select(np.concatenate([scored, shortlist.waiting, unlisted]))

    def rescore(self, lists: Sequence[Candidates]) -> list[Candidates]:
        shortlists = list(map(self._shortlist, lists))
        score = self._feature.word_scorer(self._parts)
        going = list(zip(lists, shortlists, strict=True))
        while going := [(candidates, own) for candidates, own in going if len(own.turn)]:
            pairs = [word_pairs(self._parts, candidates, own.turn) for candidates, own in going]
            found, done = score(*(list(chain(*side)) for side in zip(*pairs, strict=True))), 0
            for _, own in going:
                ranks, done = np.arange(done, done + len(own.turn)), done + len(own.turn)
                own.advance(found.select(ranks))
        return list(map(self._sorted, lists, shortlists))

    def complete(self, candidates: Candidates) -> Candidates:
        """Score the candidates that were not on the shortlist. The first stays the choice."""
        found = candidates.hypotheses
        if not len(ranks := np.flatnonzero(np.isinf(found.scores))):
            return candidates
        for batch in np.split(ranks, range(_BATCH, len(ranks), _BATCH)):
            values = self._feature.values(self._parts, candidates.select(batch))
            found.features[batch, self._column] = values[:, 0]
        found.scores[ranks] = self._weighted(found.features[ranks])
        return candidates.select(np.append(0, 1 + np.argsort(-found.scores[1:], kind="stable")))
