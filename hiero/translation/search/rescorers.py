"""What looks at a search's whole list of candidates, and may choose another than its best.

A new rescorer is a class like `Consensus`, and one more line in `rescorers_for`.
"""

from collections.abc import Mapping, Sequence
from typing import Protocol

from hiero.base.settings import DecodeSettings
from hiero.models.weights.features import LESSON_NGRAMS
from hiero.text.segments.segment import Token
from hiero.translation.features.lesson_ngrams import LessonNgrams
from hiero.translation.search.argument_order import ArgumentOrder
from hiero.translation.search.candidates import Candidates
from hiero.translation.search.mbr import Consensus
from hiero.translation.system import System


class Rescorer(Protocol):
    def list_size(self, tokens: Sequence[Token]) -> int:
        """How many candidates it wants for this sentence. With 0, it is not called."""

    def rescore(self, candidates: Candidates) -> Candidates:
        """The same candidates, with its choice first. Those past its list size must not matter."""


def rescorers_for(
    system: System, weights: Mapping[str, float], settings: DecodeSettings, neural: Rescorer | None
) -> list[Rescorer]:
    """They run in this order, so a later one may overrule an earlier one."""
    # Consensus adds nothing to the network's choice, so it serves only where there is none.
    chooser = neural or Consensus(settings.mbr, system.lm_weight(weights))
    lessons = LessonNgrams(system, weights.get(LESSON_NGRAMS.name, 0.0))
    return [lessons, chooser, ArgumentOrder(system.rules)]
