"""A system with weights and search limits: sentences in, k-best lists out, in order."""

import threading
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any

import numpy as np

from hiero.engines.decoder import inputs, search
from hiero.errors import HieroError, log
from hiero.settings import DecodeSettings
from hiero.translate.consensus import consensus_first
from hiero.translate.glossary import Unit
from hiero.translate.results import KBest, Piece
from hiero.translate.system import System
from hiero.workers import Workers

MAX_PIECE = 200  # words that are searched as one sentence
MAX_LINE = 100_000
DEFAULT_SPAN = 10
_MBR_SHARPNESS = 1.25
_PIECE_ENDS = frozenset(".!?;:,\u3002\u3001")


def batch_size(workers: Workers) -> int:
    """Sentences per task: enough to hide the cost of handing a task over."""
    return 64 if workers.remote else 8


def split_long(units: list[Unit]) -> Iterator[list[Unit]]:
    """Pieces of at most MAX_PIECE words, cut after punctuation where there is some."""
    start = 0
    while len(units) - start > MAX_PIECE:
        ends = range(start + MAX_PIECE, start + MAX_PIECE // 2, -1)
        end = next((end for end in ends if units[end - 1] in _PIECE_ENDS), ends[0])
        yield units[start:end]
        start = end
    if units:
        yield units[start:]


class Engine:
    """Safe to call from several threads. Pickles as its parts."""

    def __init__(
        self, system: System, weights: Mapping[str, float], settings: DecodeSettings
    ) -> None:
        self.system, self.weights, self.settings = system, dict(weights), settings
        self._config = inputs.SearchConfig(
            weights=np.array([self.weights.get(name, 0.0) for name in system.features], float),
            columns=np.array(
                [system.features.index(name) for name in system.grammar.features], int
            ),
            vocabulary_size=len(system.grammar.target_words),
            max_span=min(settings.max_span or DEFAULT_SPAN, MAX_PIECE),
            pop_limit=settings.pop_limit,
            rule_limit=settings.rule_limit or search.UNLIMITED,
            max_unary=system.grammar.max_unary,
            glue2=settings.glue2,
            inverted_glue=settings.inverted_glue,
        )
        # Weights have no fixed scale, so that of the LMs says how far apart scores really are.
        lm_weight = float(self._config.weights[: len(system.models)].sum())
        self._sharpness = _MBR_SHARPNESS / lm_weight if lm_weight > 1e-9 else 1.0
        self._idle: deque[tuple[int, search.Search]] = deque()
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return _shared_engine, (self.system, tuple(self.weights.items()), self.settings)

    @contextmanager
    def borrow_search(self) -> Iterator[search.Search]:
        """Scratch memory that no other thread is using, if possible the one it had before."""
        thread = threading.get_ident()
        with self._lock:
            mine = [entry for entry in self._idle if entry[0] == thread] or list(self._idle)
            if mine:
                self._idle.remove(mine[0])
        natives = [model.native for model in self.system.models]
        arrays = self.system.grammar.arrays
        scratch = (
            mine[0][1] if mine else search.Search(arrays, self._config, natives, self.system.lm_ids)
        )
        try:
            yield scratch
        except inputs.DamagedGrammarError:
            raise self.system.grammar.damaged() from None
        except FloatingPointError:
            cause = "gives scores that are not finite; rebuild it with `hiero lm`"
            raise HieroError(f"{self.system.files.lm} {cause}") from None
        with self._lock:
            self._idle.append((thread, scratch))

    def _decode_batch(self, kbest: int, sentences: Sequence[list[Unit]]) -> list[list[Piece]]:
        results: list[list[Piece]] = []
        with self.borrow_search() as scratch:
            for units in sentences:
                results.append([])
                for part in split_long(units):
                    new_words: dict[str, int] = {}
                    request = self.system.request(part, new_words)
                    count, among = kbest if len(units) <= MAX_PIECE else 1, self.settings.mbr
                    found = scratch.decode(request, max(count, among))
                    if among:
                        found = consensus_first(found, among, self._sharpness, count)
                    results[-1].append(Piece(part, list(new_words), found))
        return results

    def decode(self, units: list[Unit], kbest: int) -> KBest:
        pieces = self._decode_batch(kbest, [_within_limits(units, 1)])[0]
        return KBest(self.system.spelling, pieces)

    def decode_batches(
        self, batches: Iterable[Sequence[list[Unit]]], kbest: int, workers: Workers
    ) -> Iterator[KBest]:
        def checked() -> Iterator[list[list[Unit]]]:
            done = 0
            for batch in batches:
                yield [_within_limits(units, line) for line, units in enumerate(batch, done + 1)]
                done += len(batch)

        for results in workers.map(partial(self._decode_batch, kbest), checked(), ahead=8):
            for pieces in results:
                yield KBest(self.system.spelling, pieces)


def _within_limits(units: list[Unit], line: int) -> list[Unit]:
    if len(units) > MAX_LINE:
        log.warning("line %d has over %d words; its translation is left empty", line, MAX_LINE)
        return []
    if len(units) > MAX_PIECE:
        log.warning("line %d has over %d words; it is translated in pieces", line, MAX_PIECE)
    return units


@lru_cache(maxsize=1)
def _shared_engine(
    system: System, weights: tuple[tuple[str, float], ...], settings: DecodeSettings
) -> Engine:
    return Engine(system, dict(weights), settings)
