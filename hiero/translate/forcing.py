"""Forced decoding: the best derivation of a given reference, or what stands in its way."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from hiero.engines.decoder import inputs, search
from hiero.errors import HieroError
from hiero.translate.engine import MAX_PIECE, Engine
from hiero.translate.glossary import Unit, words_of
from hiero.translate.results import KBest, Piece, Translation


class TooLongError(HieroError):
    """The pair is beyond what forced decoding searches."""


@dataclass(frozen=True)
class Unreachable:
    """Why no derivation yields the reference. Spans are [start, end) over the words."""

    source: tuple[str, ...]
    reference: tuple[str, ...]
    source_spans: list[tuple[int, int]]  # no rule turns these into any part of the reference
    reference_spans: list[tuple[int, int]]  # no part of the source yields these
    prefix: tuple[int, int]  # source and reference words of the longest start that can be derived

    def __str__(self) -> str:
        def quoted(words: Sequence[str], spans: Sequence[tuple[int, int]]) -> str:
            return ", ".join(
                f'"{" ".join(words[start:end])}" ({start}-{end})' for start, end in spans
            )

        causes = []
        if self.reference_spans:
            causes.append(f"no rule yields {quoted(self.reference, self.reference_spans)}")
        if self.source_spans:
            causes.append(f"no rule fits the source {quoted(self.source, self.source_spans)}")
        start = " ".join(self.reference[: self.prefix[1]])
        return "; ".join([*causes, f'the longest derivable start is "{start}"'])


def _gaps(covered: Sequence[bool]) -> list[tuple[int, int]]:
    runs = groupby(range(len(covered)), key=covered.__getitem__)
    return [(run[0], run[-1] + 1) for run in (list(run) for hit, run in runs if not hit)]


def _unreachable(
    units: list[Unit], reference: Sequence[str], ids: list[int], reach: search.Reach
) -> Unreachable:
    groups = list(map(words_of, units))
    starts = np.cumsum([0, *map(len, groups)]).tolist()
    used, built = np.zeros(starts[-1], bool), np.zeros(len(ids), bool)
    for start, end, _ in reach.pieces:
        used[starts[start] : starts[end]] = True
    for words in {words for _, _, words in reach.pieces}:
        for start in range(len(ids)):
            built[start : start + len(words)] |= tuple(ids[start : start + len(words)]) == words
    source = tuple(word for group in groups for word in group)
    prefix = starts[reach.prefix[0]], min(reach.prefix[1], len(ids))
    return Unreachable(
        source, tuple(reference), _gaps(used.tolist()), _gaps(built.tolist()), prefix
    )


def force(engine: Engine, units: list[Unit], reference: Sequence[str]) -> Translation | Unreachable:
    """The search is exhaustive, within the span limit."""
    if max(len(units), len(reference)) > MAX_PIECE:
        raise TooLongError(f"forced decoding takes at most {MAX_PIECE} words on either side")
    system, new_words = engine.system, dict[str, int]()
    ids = [system.output_id(word, new_words) for word in reference]
    if not units:
        empty = _unreachable(units, reference, ids, search.Reach([], (0, 0)))
        return empty if reference else KBest(system.spelling, [])[0]
    with engine.borrow_search() as scratch:
        found = scratch.force(system.request(units, new_words), ids)
    if isinstance(found, search.Reach):
        return _unreachable(units, reference, ids, found)
    # Every derivation of one string has the same LM scores, so the search left them out.
    features = found.features[0]
    for index, model in enumerate(system.models):
        features[inputs.LM + index] += model.score(reference)
    if system.models:
        features[inputs.LM_OOV] += sum(system.models[0].id(word) == 0 for word in reference)
    found.scores[0] = features @ [engine.weights.get(name, 0.0) for name in system.features]
    return KBest(system.spelling, [Piece(units, list(new_words), found)])[0]
