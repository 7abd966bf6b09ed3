"""Choosing among a search's candidates: by the features of whole outputs, by MBR, and by rule."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hiero.base.settings import DecodeSettings, RescoreSettings
from hiero.text.segments.segment import Token
from hiero.translation.search.argument_order import ArgumentOrder
from hiero.translation.search.candidates import Candidates
from hiero.translation.search.mbr import MinimumBayesRisk
from hiero.translation.search.output_scoring import ListRescorer, ShortlistRescorer
from hiero.translation.system import System


class Rescoring(NamedTuple):
    """What a system with a network needs beyond its weights."""

    settings: RescoreSettings
    search_weights: tuple[tuple[str, float], ...]  # the search has no network, so it has its own


class Rescorers:
    """A system's ways to choose. They run in order, so a later one may overrule an earlier one.

    Each says how many candidates it wants, and puts its choice first. Candidates past that number
    must not change its choice.
    """

    def __init__(
        self,
        system: System,
        weights: Mapping[str, float],
        settings: DecodeSettings,
        rescoring: Rescoring | None,
    ) -> None:
        features = system.features
        cheap = [one for one in features.of_outputs if one is not features.word_by_word]
        self._by_features = ListRescorer(system, cheap, weights)
        self._by_network = rescoring and ShortlistRescorer(system, weights, rescoring.settings)
        # MBR adds nothing to the network's choice, so it serves only where there is none.
        self._by_risk = MinimumBayesRisk(settings.mbr, features.lm_weight(weights))
        self._size = rescoring.settings.candidates if rescoring else settings.mbr
        self._by_arguments = ArgumentOrder(system.rules)

    def list_size(self, tokens: Sequence[Token]) -> int:
        """Say how many candidates they want for a sentence."""
        return max(self._by_features.list_size(), self._size, self._by_arguments.list_size(tokens))

    def _chosen(self, candidates: Candidates, tokens: Sequence[Token], count: int) -> Candidates:
        if self._by_arguments.list_size(tokens):
            candidates = self._by_arguments.rescore(candidates)
        candidates = candidates.head(count)
        return self._by_network.complete(candidates) if self._by_network else candidates

    def choose(
        self, lists: Sequence[Candidates], tokens: Sequence[Sequence[Token]], counts: Sequence[int]
    ) -> list[Candidates]:
        """Give each sentence its choice and the next best, as many in all as its count."""
        if self._by_features.list_size():
            lists = list(map(self._by_features.rescore, lists))
        if self._by_network:
            lists = self._by_network.rescore(lists)
        elif self._size:
            lists = list(map(self._by_risk.rescore, lists))
        return list(map(self._chosen, lists, tokens, counts))
