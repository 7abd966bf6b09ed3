"""`Forest`: all the derivations that a search has kept for a line, and sums over them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

from hiero.base.errors import HieroError
from hiero.base.pages import render
from hiero.text.segments.segment import Segment
from hiero.translation.forest import semirings
from hiero.translation.forest.best_derivations import SentenceDerivation, best_derivations
from hiero.translation.forest.cdec_json import to_cdec_json
from hiero.translation.forest.graph import Hyperedge, Node, nodes_of_line, subgraph
from hiero.translation.forest.layout import lay_out
from hiero.translation.forest.searched import SearchedSentence
from hiero.translation.forest.semirings import COUNTING, VITERBI, Semiring
from hiero.translation.output.results import KBest, Translation
from hiero.translation.system import System

Value = TypeVar("Value")

_ROUNDING = 1e-9  # sums of the same scores in another order may differ by so much
_DRAWN_EDGES, _DRAWN_DERIVATIONS = 60, 200


def _checked_scale(scale: float) -> float:
    if not math.isfinite(scale):
        raise HieroError(f"scale must be a finite number, not {scale}")
    return scale


class Forest:
    """A hypergraph of derivations. `nodes` has tails before their heads, and the `root` last.

    Every sum here is exact for the derivations that the forest holds. If `is_exact`, those are all
    that the rules allow within the span limit; otherwise they are what pruning has left. Features
    of whole outputs, such as the network, have no part in it.
    """

    def __init__(
        self,
        system: System,
        segment: Segment,
        sentences: Sequence[SearchedSentence],
        pruned_nodes: list[Node] | None = None,
    ) -> None:
        self._system, self._segment, self._sentences = system, segment, sentences
        self._is_pruned = pruned_nodes is not None
        self.nodes = tuple(pruned_nodes or nodes_of_line(sentences))
        self.edges = tuple(edge for node in self.nodes for edge in node.edges)
        self.root = self.nodes[-1]

    @cached_property
    def is_exact(self) -> bool:
        """Whether neither a limit of the search nor `prune` has dropped anything."""
        return not self._is_pruned and all(one.built.is_exact() for one in self._sentences)

    def inside(self, semiring: Semiring[Value]) -> dict[Node, Value]:
        """Sum over the derivations of each node."""
        return semirings.inside(self.nodes, semiring)

    def outside(self, semiring: Semiring[Value]) -> dict[Node, Value]:
        """Sum over all the ways to complete each node to the root. `times` must be commutative."""
        return semirings.outside(self.nodes, semiring, self.inside(semiring))

    def count(self) -> int:
        """Count the derivations."""
        return self.inside(COUNTING)[self.root]

    def log_total(self, scale: float = 1.0) -> float:
        """Return log10 of the sum over all derivations of 10 ** (scale * score)."""
        return self.inside(semirings.log_semiring(_checked_scale(scale)))[self.root]

    def posteriors(self, scale: float = 1.0) -> dict[Hyperedge, float]:
        """Give each hyperedge the share that its derivations have of the sum in `log_total`."""
        total = self.log_total(scale)
        sums = semirings.marginals(self.nodes, semirings.log_semiring(scale))
        return {edge: 10 ** min(value - total, 0.0) for edge, value in sums.items()}

    def expected_features(self, scale: float = 1.0) -> dict[str, float]:
        """Average each feature over the derivations, weighted as in `posteriors`."""
        expected: dict[str, float] = defaultdict(float)
        for edge, posterior in self.posteriors(scale).items():
            for name, value in edge.features.items():
                expected[name] += posterior * value
        return {name: expected[name] for name in self._system.features.names if name in expected}

    def max_marginals(self) -> dict[Hyperedge, float]:
        """Give each hyperedge the score of the best derivation that uses it."""
        return semirings.marginals(self.nodes, VITERBI)

    def prune(self, beam: float) -> "Forest":
        """Make a forest of the hyperedges whose max-marginal is within `beam` of the best score."""
        if not beam >= 0:
            raise HieroError(f"beam must be at least 0, not {beam}")
        scores = self.max_marginals()
        best = max(scores.values(), default=0.0)
        floor = best - beam - _ROUNDING * max(abs(best), 1)
        return self._only({edge for edge, score in scores.items() if score >= floor})

    def _only(self, kept: set[Hyperedge]) -> "Forest":
        if len(kept) == len(self.edges):
            return self
        return Forest(self._system, self._segment, self._sentences, subgraph(self.nodes, kept))

    def _translation(self, parts: Sequence[SentenceDerivation]) -> Translation:
        searches = [
            searched.candidates([edge.place[1] for edge in edges if edge.place], words)
            for searched, (edges, words) in zip(self._sentences, parts, strict=True)
        ]
        return KBest(self._system, self._segment, searches, 1)[0]

    def kbest(self, count: int, *, derivations: bool = False) -> list[Translation]:
        """List up to `count` distinct translations, best first; or else `derivations`."""
        if count < 1:
            raise HieroError(f"kbest must be at least 1, not {count}")
        found = best_derivations(self.nodes, min(count, 2**31), not derivations)
        return list(map(self._translation, found))

    def viterbi(self) -> Translation:
        """Find the best derivation."""
        if not self.edges:
            raise HieroError(f"this forest has no derivation: {self._dead_end}")
        return self.kbest(1)[0]

    def to_json(self) -> str:
        """Write it in the JSON of cdec's hypergraphs."""
        return to_cdec_json(self.nodes)

    @property
    def _dead_end(self) -> str:
        return next(one.dead_end.cause for one in self._sentences if one.dead_end)

    def __repr__(self) -> str:
        if not self.edges:
            return f"A forest with no derivation: {self._dead_end}"
        count = self.count()
        derivations = f"{count:,}" if count < 10**12 else f"{Decimal(count):.2e}"
        extent = (
            "all that the rules allow within the span limit"
            if self.is_exact
            else "what pruning has left"
        )
        sizes = f"nodes: {len(self.nodes):,}, hyperedges: {len(self.edges):,}"
        return f"A forest of {extent}; {sizes}, derivations: {derivations}"

    def _drawn_edges(self) -> set[Hyperedge]:
        """Choose as many of the best derivations as a picture has room for."""
        if len(self.edges) <= _DRAWN_EDGES:
            return set(self.edges)
        chosen = {edge for edge in self.root.edges if not edge.place}
        for rank, parts in enumerate(best_derivations(self.nodes, _DRAWN_DERIVATIONS, True)):
            larger = chosen.union(*(part.edges for part in parts))
            if rank and len(larger) > _DRAWN_EDGES:
                break
            chosen = larger
        return chosen

    def _render(self, template: str) -> str:
        shown = self._only(self._drawn_edges())
        parts = next(best_derivations(shown.nodes, 1, True), [])
        best = {edge for edge in shown.root.edges if not edge.place}
        best.update(edge for part in parts for edge in part.edges)
        shares = {edge.place: share for edge, share in self.posteriors().items()}
        words = [word for one in self._sentences if not one.is_lattice for word in one.words]
        layout = lay_out(
            shown.nodes, words, best, {edge: shares[edge.place] for edge in shown.edges}
        )
        caption = f"{self}." + f" The best {len(shown.edges)} hyperedges are drawn." * (
            shown is not self
        )
        return render("hiero.translation.forest", template, layout=layout, caption=caption)

    def svg(self) -> str:
        """Draw it, with the Viterbi derivation in orange. Of a large one, draw the best part."""
        return self._render("forest.svg")

    def _repr_html_(self) -> str:
        return self._render("forest_cell.html")
