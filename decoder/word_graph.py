"""The shape of the input: a lattice of words. A sentence is the lattice with one path.

Nodes are numbered so that every arc leads to a higher one. Paths run from the first to the last.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, kernel

from .inputs import NONE

_FAR = 2**30


class WordGraph(NamedTuple):
    """Arcs are numbered by their start, then by their end."""

    ends: Array  # per arc
    scores: Array  # per arc, weighted
    first_arcs: Array  # [start, end]: the first arc between them; the next column ends the run
    in_limit: Array  # [start, end]: whether a path of at most `max_span` words joins them
    horizons: Array  # per node: the furthest end that is in the limit of it or of an earlier node
    on_best_path: Array  # per node, by the arcs' scores alone
    frame: int = NONE  # the sentence's own rule that must span all of it; see `frames.py`

    @property
    def is_lattice(self) -> bool:
        """Whether it has several paths. With one path it counts as a sentence."""
        return bool(len(self.ends) != self.ends[-1])


@kernel
def _fill_distances(starts: Array, ends: Array, distances: Array) -> None:
    for origin in range(len(distances)):
        row = distances[origin]
        row[origin] = 0
        for arc in range(len(starts)):
            row[ends[arc]] = min(row[ends[arc]], row[starts[arc]] + 1)


def _best_path(starts: Array, ends: Array, scores: Array) -> list[int]:
    best = {0: (0.0, 0)}  # per node: the score of the best way to it, and the node before
    for start, end, score in zip(starts.tolist(), ends.tolist(), scores.tolist(), strict=True):
        if end not in best or best[start][0] + score > best[end][0]:
            best[end] = best[start][0] + score, start
    nodes = [max(best)]
    while nodes[-1]:
        nodes.append(best[nodes[-1]][1])
    return nodes


def new_word_graph(starts: Array, ends: Array, scores: Array, max_span: int) -> WordGraph:
    nodes = np.arange(ends.max() + 1)
    distances = np.full((len(nodes), len(nodes)), _FAR, np.int32)
    _fill_distances(starts, ends, distances)
    in_limit, width = (distances > 0) & (distances <= max_span), len(nodes) + 1
    places = np.searchsorted(starts * width + ends, np.arange(len(nodes) * width))
    first_arcs = places.astype(np.int32).reshape(-1, width)
    horizons = np.maximum.accumulate((in_limit * nodes).max(axis=1))
    on_best_path = np.isin(nodes, _best_path(starts, ends, scores))
    return WordGraph(ends, scores, first_arcs, in_limit, horizons, on_best_path)


@lru_cache(maxsize=128)
def one_path(length: int, max_span: int) -> WordGraph:
    starts = np.arange(length)
    return new_word_graph(starts, starts + 1, np.zeros(length), max_span)
