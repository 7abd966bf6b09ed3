"""The chart cell by cell, with cube pruning's pops in their order."""

from collections.abc import Iterator, Sequence
from functools import cache

from hiero.engines.decoder import inputs, memory
from hiero.models.grammar.rule import Gap
from hiero.translation.explain.terminal import isolated
from hiero.translation.forest.searched import SearchedSentence

_KEY = (
    "A point is the rank of a pop's rule in its cube, and then that of each tail's item.",
    "Pops that are recombined share an item. * marks the search's best derivation.",
)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


class _ChartText:
    def __init__(self, searched: SearchedSentence) -> None:
        self._searched, self._built = searched, searched.built
        built, scores = searched.built, searched.built.edges["score"].tolist()
        siblings = built.edges["sibling"].tolist()
        self._cubes = {dot: cube for cube, dot in enumerate(built.cubes["dot"].tolist())}
        self._heads: dict[int, int] = {}  # per hyperedge: its item, and not a copy of that
        self._best_edges = []  # per item
        for item, edge in enumerate(built.items["edge"].tolist()):
            own = []
            while edge != inputs.NONE:
                self._heads.setdefault(edge, item)
                own.append(edge)
                edge = siblings[edge]
            self._best_edges.append(max(reversed(own), key=scores.__getitem__))
        self._rule_of = cache(searched.rule_of)
        self._viterbi, waiting = set(), [] if built.goal == inputs.NONE else [built.goal]
        while waiting:
            self._viterbi.add(edge := self._best_edges[waiting.pop()])
            waiting += built.tails_of(edge)

    def _words(self, edge: int) -> Iterator[str]:
        """Spell the best derivation that ends in a hyperedge."""
        stack: list[str | int] = [edge]
        while stack:
            if isinstance(top := stack.pop(), str):
                yield top
                continue
            tails = [self._best_edges[item] for item in self._built.tails_of(top)]
            target = reversed(self._rule_of(top).target)
            stack += [tails[one.number - 1] if isinstance(one, Gap) else one for one in target]

    def _point(self, edge: int) -> str:
        built, cube = self._built, self._cubes[self._built.edges["dot"][edge]]
        tails = zip(built.tails_of(edge), built.tail_nodes(cube), strict=True)
        ranks = [int(built.edges["rule"][edge]) - int(built.cubes["rule"][cube])]
        ranks += [item - built.items_of(node).start for item, node in tails]
        return ",".join(str(rank + 1) for rank in ranks)

    def _heading(self, index: int) -> str:
        searched, cell, edges = (
            self._searched,
            self._built.cells[index],
            self._built.edges_in(index),
        )
        start, end = searched.span(int(cell["start"]), int(cell["end"]))
        words = searched.words[start - searched.offset : end - searched.offset]
        if cell["kind"] != memory.SPAN_CELL:
            title = " the goal" if cell["kind"] == memory.GOAL_CELL else " glue"
        else:
            title = "" if searched.is_lattice else f" {isolated(' '.join(words))}"
        counts = (
            _counted(int(cell["end_cube"] - cell["first_cube"]), "cube"),
            _counted(self._built.points_in(index), "point"),
            _counted(len(edges), "pop"),
            _counted(len({self._heads[edge] for edge in edges}), "item"),
        )
        return f"[{start},{end}]{title}: {', '.join(counts)}"

    def cell_lines(self, index: int, shown: int) -> Iterator[str]:
        """Show a cell's first pops, and any later one that the best derivation uses."""
        edges, first_item = self._built.edges_in(index), int(self._built.cells["first_item"][index])
        listed = [edge for edge in edges if edge - edges.start < shown or edge in self._viterbi]
        yield from ("", self._heading(index))
        if listed:
            yield f"{'pop':>6}{'score':>10}  {'point':<9}{'item':>4}  rule ⇒ words"
        for edge in listed:
            mark, score = "*" if edge in self._viterbi else " ", self._built.edges["score"][edge]
            rule, words = isolated(str(self._rule_of(edge))), isolated(" ".join(self._words(edge)))
            numbers = f"{edge - edges.start + 1:>5}{score:>+10.3f}  {self._point(edge):<9}"
            yield f"{mark}{numbers}{self._heads[edge] - first_item + 1:>4}  {rule} ⇒ {words}"
        if len(listed) < len(edges):
            yield f"{'':6}… and {_counted(len(edges) - len(listed), 'more pop')}"


def chart_text(sentences: Sequence[SearchedSentence], pops: int) -> str:
    """Write the cells in the order that the search fills them, with `pops` pops of each."""
    lines = ["The chart", *_KEY]
    for searched in sentences:
        text = _ChartText(searched)
        for index, merges in enumerate(searched.built.cells["merges"].tolist()):
            lines += [] if merges else text.cell_lines(index, pops)
    return "\n".join(lines)
