"""The network as a feature. `hiero/models/neural` has the network itself."""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from hiero.base.jit import Array
from hiero.translation.features.contract import WordByWordFeature
from hiero.translation.parts import Parts
from hiero.translation.search.candidates import Candidates


class NetworkScore(WordByWordFeature):
    """The network's log10 probability of the output, with no word below −5."""

    name, start, switch, needs, is_always_on = "neural", 3.0, "neural", "network", True

    def fits(self, parts: Parts) -> bool:
        return parts.network is not None

    def word_scorer(self, parts: Parts, candidates: Candidates) -> Callable[[Array], Array]:
        network, word_of = (
            parts.network,
            partial(parts.words.word_of, new_words=candidates.new_words),
        )
        assert network
        read = cache(network.read)

        def score(ranks: Array) -> Array:
            words = candidates.words.select(ranks).closed()
            scores = np.empty(len(words.values))
            for source, places in candidates.by_source(ranks).items():
                own = network.word_scores(read(source), words.select(places), word_of)
                scores[words.positions(places)] = own
            return scores

        return score

    def word_scores(
        self, parts: Parts, source: Sequence[str], output: Sequence[str]
    ) -> list[float]:
        assert parts.network
        return parts.network.explain(source, output)
