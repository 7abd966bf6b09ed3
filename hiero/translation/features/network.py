"""The network as a feature. `hiero/models/neural` has the network itself."""

from hiero.translation.features.contract import ScoreWords, WordByWordFeature
from hiero.translation.parts import Parts


class NetworkScore(WordByWordFeature):
    """The network's log10 probability of the output, with no word below −5."""

    name, start, switch, needs, is_always_on = "neural", 3.0, "neural", "network", True

    def fits(self, parts: Parts) -> bool:
        return parts.network is not None

    def word_scorer(self, parts: Parts) -> ScoreWords:
        assert parts.network
        return parts.network.word_scorer()
