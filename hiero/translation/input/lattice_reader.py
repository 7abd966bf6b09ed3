"""A line of PLF as a segment, in a system's tokens and features."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import pairwise
from typing import get_args

from hiero.base.errors import HieroError, log
from hiero.base.settings import InputFormat
from hiero.models.weights.names import LATTICE_COST, LATTICE_LOG, MOSES_FLOOR
from hiero.text.segments.plf import PlfEdge, check_size, parse_plf
from hiero.text.segments.segment import Arc, Segment, Sentence, Token
from hiero.translation.search.search_input import check_empty_arcs

_Node = tuple[int, int, int]  # the PLF's node; then an edge of several tokens, and a place in it


def takes_lattices(input_format: InputFormat) -> bool:
    if input_format not in get_args(InputFormat):
        known = ", ".join(get_args(InputFormat))
        raise HieroError(f"input_format must be one of {known}, not {input_format!r}")
    return input_format == "plf"


def with_lattice_weight(weights: Mapping[str, float]) -> dict[str, float]:
    """Give an edge's first score a weight, where the weights were not made for lattices."""
    cost, logarithm = f"{LATTICE_COST}_0", f"{LATTICE_LOG}_0"
    if cost in weights or logarithm in weights:
        return dict(weights)
    return {**weights, cost: weights.get(LATTICE_COST, 1.0)}  # older cdecs gave it no number


class LatticeReader:
    """Reads PLF. `tokens_of` splits an edge's word, given whether it begins the sentence."""

    def __init__(
        self, features: Collection[str], tokens_of: Callable[[str, bool], Sequence[Token]]
    ) -> None:
        self._known, self._tokens_of = frozenset(features), tokens_of
        self._reported: set[str] = set()

    def _features(self, edge: PlfEdge) -> dict[str, float]:
        features = dict(edge.named_scores)
        for index, score in enumerate(edge.scores):
            cost, logarithm = f"{LATTICE_COST}_{index}", f"{LATTICE_LOG}_{index}"
            if logarithm in self._known:
                if score < 0:
                    raise ValueError(
                        f"the score {score:g} is negative, but {logarithm} needs probabilities"
                    )
                features[logarithm] = max(math.log10(score), MOSES_FLOOR) if score else MOSES_FLOOR
            if cost in self._known or logarithm not in self._known:
                features[cost] = score
        for name in sorted(features.keys() - self._known):
            del features[name]
            if name not in self._reported and len(self._reported) < 10:
                self._reported.add(name)
                log.warning("the lattices' score %.60s has no weight and is left out", name)
        return features

    def read(self, line: str) -> Segment:
        """Read a lattice as a segment whose text is the words of all edges. Raises ValueError."""
        edges, offset = parse_plf(line), 0
        found: list[tuple[_Node, _Node, Token | None, dict[str, float]]] = []
        for number, edge in enumerate(edges, 1):
            tokens = [
                token._replace(start=token.start + offset, end=token.end + offset)
                for token in self._tokens_of(edge.word, edge.start == 0)
            ]
            inner = [(edge.start, number, place) for place in range(len(tokens) - 1)]
            steps = pairwise([(edge.start, 0, 0), *inner, (edge.end, 0, 0)])
            for place, (start, end) in enumerate(steps):
                features = {} if place else self._features(edge)
                found.append((start, end, tokens[place] if tokens else None, features))
            offset += len(edge.word) + 1
        nodes = sorted({node for start, end, _, _ in found for node in (start, end)})
        check_size(len(nodes) - 1, len(found))
        numbers = {node: number for number, node in enumerate(nodes)}
        arcs = [Arc(numbers[start], numbers[end], *rest) for start, end, *rest in found]  # type: ignore[arg-type]
        arcs.sort(key=lambda arc: (arc.start, arc.end))
        if not (tokens := [arc.token for arc in arcs if arc.token]):
            return Segment("", [])
        check_empty_arcs(arcs)
        text = " ".join(edge.word for edge in edges)
        return Segment(text, [Sentence(tokens, 0, len(text), arcs=arcs)])
