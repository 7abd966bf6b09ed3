"""Choosing among a search's candidates with the network's score as one more feature."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.base.settings import RescoreSettings
from hiero.models.weights.features import NEURAL
from hiero.text.segments.segment import Token, Words
from hiero.translation.features.shortlist import shortlist_scores
from hiero.translation.search.candidates import Candidates
from hiero.translation.system import System

_BATCH = 100  # candidates that are scored together; it only limits memory


class Rescoring(NamedTuple):
    """What a system with a network needs beyond its weights."""

    settings: RescoreSettings
    search_weights: tuple[tuple[str, float], ...]  # the search has no network, so it has its own


def _by_source(candidates: Candidates, ranks: Array) -> dict[Words, Array]:
    """The places in `ranks` of the candidates that translate each path."""
    if candidates.has_one_path:
        return {tuple(candidates.source_words(0)): np.arange(len(ranks))}
    groups = defaultdict(list)
    for place, rank in enumerate(ranks.tolist()):
        groups[tuple(candidates.source_words(rank))].append(place)
    return {source: np.array(places) for source, places in groups.items()}


class NeuralRescorer:
    """Candidates that are not on the shortlist go last, with the score -inf, until `complete`."""

    def __init__(
        self, system: System, weights: Mapping[str, float], settings: RescoreSettings
    ) -> None:
        assert system.network
        self._system, self._network, self._settings = system, system.network, settings
        self._weights = system.weight_vector(weights)
        self._column = system.features.index(NEURAL.name)

    def list_size(self, tokens: Sequence[Token]) -> int:
        return self._settings.candidates

    def _word_scorer(self, candidates: Candidates) -> Callable[[Array], Array]:
        """What scores the words and ends of some candidates, each given its own source."""
        word_of = partial(self._system.word_of, new_words=candidates.new_words)
        read = cache(self._network.read)

        def score(ranks: Array) -> Array:
            words = self._network.closed(candidates.words.select(ranks))
            scores = np.empty(len(words.values))
            for source, places in _by_source(candidates, ranks).items():
                own = self._network.word_scores(read(source), words.select(places), word_of)
                scores[words.positions(places)] = own
            return scores

        return score

    def _weighted(self, features: Array) -> Array:
        """Not a matrix product, whose last digits would depend on the number of rows."""
        return (features * self._weights).sum(axis=1)  # type: ignore[no-any-return]

    def rescore(self, candidates: Candidates) -> Candidates:
        found, listed = candidates.hypotheses, candidates.head(self._settings.candidates)
        own = shortlist_scores(
            self._network.closed(listed.words),
            self._word_scorer(listed),
            self._weighted(listed.hypotheses.features),
            self._weights[self._column],
            self._settings.shortlist,
        )
        ranks = np.flatnonzero(~np.isnan(own))
        found.features[ranks, self._column] = own[ranks]
        found.scores[:] = -np.inf
        found.scores[ranks] = self._weighted(found.features[ranks])
        return candidates.select(np.argsort(-found.scores, kind="stable"))

    def complete(self, candidates: Candidates) -> Candidates:
        """With every candidate scored. The first stays the choice."""
        found = candidates.hypotheses
        if not len(ranks := np.flatnonzero(np.isinf(found.scores))):
            return candidates
        score_words = self._word_scorer(candidates)
        for batch in np.split(ranks, range(_BATCH, len(ranks), _BATCH)):
            words = self._network.closed(candidates.words.select(batch))
            found.features[batch, self._column] = Runs(words.offsets, score_words(batch)).sums()
        found.scores[ranks] = self._weighted(found.features[ranks])
        return candidates.select(np.append(0, 1 + np.argsort(-found.scores[1:], kind="stable")))
