"""Tokens, a parse tree or a lattice, as one search reads them.

The search knows no empty arcs. A run of them is joined to the word that follows it, or at the
lattice's end to the word before it. Of several runs between two nodes only the best can matter.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.engines.decoder import inputs, tree_matcher, word_graph
from hiero.text.segments.matches import NearMatch
from hiero.text.segments.segment import Arc, Sentence, Token
from hiero.text.trees.shapes import CLOSE, SYMBOL, Shape

MAX_JOINED_ARCS = 100_000


class SearchInput(NamedTuple):
    tokens: list[Token]  # per arc of the graph
    graph: word_graph.WordGraph
    features: Array | None = None  # arcs x features; None for a sentence
    shape: Shape = ()
    matches: Sequence[NearMatch] = ()

    def add_arc_features(self, features: Array, arcs: Runs) -> None:
        """Add to each row of `features` the values of a lattice's arcs in the matching run."""
        if self.features is not None:
            np.add.at(
                features, np.repeat(np.arange(arcs.size), arcs.lengths), self.features[arcs.values]
            )


# No search changes a graph, so sentences of one length share theirs.
_one_path = lru_cache(256)(word_graph.one_path)


def sentence_input(sentence: Sentence, max_span: int) -> SearchInput:
    graph = _one_path(len(sentence.tokens), max_span)
    return SearchInput(sentence.tokens, graph, None, sentence.shape, sentence.near)


def input_tree(
    shape: Shape, symbols: Sequence[int], words: Sequence[int]
) -> tree_matcher.InputTree:
    """Encode a parse, given an id for each mark of its shape, and one for each token."""
    marks, bottom_up, position = np.zeros(len(shape), tree_matcher.MARK), [], 0
    opened: list[int] = []
    marks["symbol"] = symbols
    for place, mark in enumerate(shape):
        marks["start"][place] = inputs.NONE if mark == CLOSE else position
        if mark == SYMBOL:
            marks["symbol"][place], position = words[position], position + 1
        elif mark == CLOSE:
            bottom_up.append(top := opened.pop())
            marks["end"][top], marks["after"][top] = position, place + 1
        else:
            opened.append(place)
    return tree_matcher.InputTree(marks, np.array(bottom_up))


def check_empty_arcs(arcs: Sequence[Arc]) -> None:
    """Raise ValueError if joining the empty arcs to words would make too many arcs."""
    before: dict[int, int] = defaultdict(int)  # per node: a bit for each that empty arcs come from
    joined = 0
    for arc in arcs:
        origins = before[arc.start] | 1 << arc.start
        if arc.token:
            joined += origins.bit_count()
        else:
            before[arc.end] |= origins
    if joined > MAX_JOINED_ARCS:
        raise ValueError(
            f"with its runs of empty edges, this lattice has over {MAX_JOINED_ARCS:,} ways to "
            "reach a next word; prune it, or cut it in parts"
        )


def _without_empty_arcs(
    arcs: Sequence[Arc], vectors: Array, weights: Array
) -> list[tuple[int, int, Token, Array]]:
    starts = {0, *(arc.end for arc in arcs if arc.token)}
    last = max(arc.end for arc in arcs)
    # Per node: the features of the best empty run to it, from each start that has one.
    runs: dict[int, dict[int, Array]] = defaultdict(dict)
    for start in starts:
        runs[start][start] = np.zeros(len(weights))
    joined = []
    for arc, vector in zip(arcs, vectors, strict=True):
        for start, before in runs[arc.start].items():
            total, known = before + vector, runs[arc.end].get(start)
            if arc.token:
                joined.append((start, arc.end, arc.token, total))
            elif known is None or total @ weights > known @ weights:
                runs[arc.end][start] = total
    joined += [
        (start, last, token, total + runs[last][end])
        for start, end, token, total in joined
        if end != last and end in runs[last]
    ]
    continuing = {last, *(start for start, *_ in joined)}
    return sorted((arc for arc in joined if arc[1] in continuing), key=lambda arc: arc[:2])


def lattice_input(
    arcs: Sequence[Arc], features: Sequence[str], weights: Array, max_span: int
) -> SearchInput:
    """Encode a lattice. `weights` has one for each of `features`."""
    columns = {name: column for column, name in enumerate(features)}
    vectors = np.zeros((len(arcs), len(features)))
    for vector, arc in zip(vectors, arcs, strict=True):
        for name, value in arc.features.items():
            vector[columns[name]] = value
    starts, ends, tokens, totals = zip(*_without_empty_arcs(arcs, vectors, weights), strict=True)
    nodes, values = np.unique(starts + ends), np.array(totals)
    bounds = nodes.searchsorted(starts), nodes.searchsorted(ends)
    graph = word_graph.new_word_graph(*bounds, values @ weights, max_span)
    return SearchInput(list(tokens), graph, values)
