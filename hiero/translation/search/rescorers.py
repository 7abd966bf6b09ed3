"""Choosing among a search's candidates: by the features of whole outputs, by MBR, and by rule."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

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


class Rescorer(Protocol):
    def list_size(self, tokens: Sequence[Token]) -> int:
        """Say how many candidates it wants for this sentence. With 0, it is not called."""

    def rescore(self, candidates: Candidates) -> Candidates:
        """Put its choice first. Candidates past its list size must not change that."""


class Rescorers:
    """A system's rescorers. They run in order, so a later one may overrule an earlier one."""

    def __init__(
        self,
        system: System,
        weights: Mapping[str, float],
        settings: DecodeSettings,
        rescoring: Rescoring | None,
    ) -> None:
        features = system.features
        self._shortlist = rescoring and ShortlistRescorer(system, weights, rescoring.settings)
        cheap = [one for one in features.of_outputs if one is not features.word_by_word]
        self._in_order: list[Rescorer] = [
            ListRescorer(system, cheap, weights),
            # MBR adds nothing to the network's choice, so it serves only where there is none.
            self._shortlist or MinimumBayesRisk(settings.mbr, features.lm_weight(weights)),
            ArgumentOrder(system.rules),
        ]

    def list_sizes(self, tokens: Sequence[Token]) -> list[int]:
        return [rescorer.list_size(tokens) for rescorer in self._in_order]

    def choose(self, candidates: Candidates, sizes: Sequence[int], count: int) -> Candidates:
        """Return the choice and the next best, `count` in all. `sizes` are from `list_sizes`."""
        for rescorer, size in zip(self._in_order, sizes, strict=True):
            candidates = rescorer.rescore(candidates) if size else candidates
        candidates = candidates.head(count)
        return self._shortlist.complete(candidates) if self._shortlist else candidates
