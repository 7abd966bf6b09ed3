"""Aligning parsed text by Eisner's little trees, and drawing the alignments for people."""

import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.engines.extract.trees import tree_corpus
from hiero.models.em import little_trees
from hiero.models.em.driver import Driver
from hiero.models.em.forest import NamedNode
from hiero.models.em.word_pairs import WordPairs, word_start
from hiero.models.syntax import derived
from hiero.models.syntax.parsed_text import ParsedText
from hiero.models.syntax.tree_tables import are_leaves
from hiero.text.trees.drawing import branch_lines
from hiero.text.trees.shapes import OPEN

_ALONE = "-"


class _Trees(NamedTuple):
    """One side's trees as the model has them."""

    nodes: Runs
    origins: Array  # per node: its row in the side's `TreeTable`


def _model_trees(
    table: tree_corpus.TreeTable, word_offsets: Array, has_dependencies: bool
) -> _Trees:
    """In a dependency tree each node has a word, so the words' own leaves are left out."""
    rows, is_leaf = table.nodes, are_leaves(table.nodes)
    is_kept = ~is_leaf | (not has_dependencies)
    sentences = np.arange(len(word_offsets) - 1).repeat(np.diff(table.offsets))
    places = np.full(len(rows), little_trees.NO_WORD)
    places[rows["parent"][is_leaf] if has_dependencies else is_leaf] = (
        rows["start"] - word_offsets[sentences]
    )[is_leaf]
    numbers = np.append(0, is_kept.cumsum())
    labels = np.unique(rows["label"], return_inverse=True)[1]
    nodes, offsets = np.empty(len(rows), little_trees.NODE), numbers[table.offsets]
    nodes["label"], nodes["place"], nodes["after"] = (
        labels,
        places,
        numbers[rows["after"]] - offsets[sentences],
    )
    nodes["role"] = np.unique(labels[rows["parent"]] << 32 | labels, return_inverse=True)[1]
    return _Trees(Runs(offsets, nodes[is_kept]), np.flatnonzero(is_kept))


def _width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def _drawn_side(
    nodes: Array, side: int, derivation: Sequence[NamedNode], name: Callable[[int], str]
) -> list[str]:
    """Draw a tree, each node with the number of its little pair."""
    owners, afters, pairs = [""] * len(nodes), nodes["after"].tolist(), 0
    for node in derivation:  # parents come first, so the lowest pair keeps a node
        if node.kind == little_trees.MATCHED:
            top, pairs = node.at[side], pairs + 1
            owners[top : afters[top]] = [str(pairs)] * (afters[top] - top)
    for node in derivation:
        if node.kind == little_trees.ALONE and node.at[0] == side:
            owners[node.at[1]] = _ALONE

    def children(parent: int) -> list[int]:
        found = [parent + 1]
        while found[-1] < afters[parent]:
            found.append(afters[found[-1]])
        return found[:-1]

    return list(branch_lines(0, children, lambda index: f"{name(index)} [{owners[index]}]"))


def _drawings(
    text: ParsedText, trees: Sequence[_Trees], derivations: Iterator[tuple[int, list[NamedNode]]]
) -> Iterator[str]:
    source, target, labels = map(list, text.vocabularies)

    def drawn(side: int, pair: int, derivation: Sequence[NamedNode]) -> list[str]:
        nodes, first = trees[side].nodes.run(pair), trees[side].nodes.offsets[pair]

        def name(index: int) -> str:
            if (place := nodes["place"][index]) != little_trees.NO_WORD:
                own = text.sides[side]
                return str((source, target)[side][own.words[own.offsets[pair] + place]])
            label = text.trees[side].nodes["label"][trees[side].origins[first + index]]
            return str((source, labels)[side][label]).removeprefix(OPEN)

        return _drawn_side(nodes, side, derivation, name)

    yield f"Nodes with one number form a little pair. A node with [{_ALONE}] is written alone."
    for pair, derivation in derivations:
        left, right = (drawn(side, pair, derivation) for side in range(2))
        width = max(map(_width, left)) + 4
        yield from ("", f"Line {pair + 1}, log10 probability {derived.as_score(derivation[0]):.2f}")
        for one, other in zip_longest(left, right, fillvalue=""):
            yield (one + " " * (width - _width(one)) + other).rstrip()


def _cuts(
    text: ParsedText, trees: Sequence[_Trees], derivations: Iterator[tuple[int, list[NamedNode]]]
) -> tuple[tuple[Array, Array], Array]:
    """Read the links and the frontier. A pair with an empty tree stays with the pair below it."""
    rows, scores, links = [], [], []
    for pair, derivation in derivations:
        firsts, shifts = (
            [int(one.offsets[pair]) for one in each]
            for each in ([one.nodes for one in trees], text.sides)
        )
        taken: tuple[set[int], set[int]] = set(), set()
        for node in derivation:
            source, target = node.at[:2]
            if node.kind == little_trees.WORDS:
                links.append((shifts[0] + source, shifts[1] + target))
            elif node.kind == little_trees.MATCHED and not (
                source in taken[0] or target in taken[1]
            ):
                taken[0].add(source)
                taken[1].add(target)
                rows.append((firsts[0] + source, firsts[1] + target))
                scores.append(derived.as_score(node))
    frontier = derived.empty_frontier(len(text.trees[0].nodes))
    matched = np.array(rows, int).reshape(-1, 2)
    places = trees[0].origins[matched[:, 0]]
    for side, table in enumerate(text.trees):
        frontier["nodes"][places, side] = own = trees[side].origins[matched[:, side]]
        frontier["starts"][places, side], frontier["ends"][places, side] = (
            table.nodes["start"][own],
            table.nodes["end"][own],
        )
    frontier["score"][places] = scores
    return derived.sorted_links(links), frontier


def new_model(
    text: ParsedText, driver: Driver, chosen: Mapping[str, Any]
) -> tuple[little_trees.LittleTrees, list[_Trees]]:
    trees = [
        _model_trees(table, side.offsets, chosen["dependencies"])
        for table, side in zip(text.trees, text.sides, strict=True)
    ]
    pairs = WordPairs(derived.sentences_of(text), driver.pairs)
    starts = [word_start(driver, pairs, side) for side in range(2)]
    return little_trees.LittleTrees(
        [one.nodes for one in trees], pairs, starts, chosen["max_little"]
    ), trees


def align_trees(text: ParsedText, chosen: Mapping[str, Any], threads: int) -> derived.Derived:
    driver = derived.new_driver(text, threads)
    model, trees = new_model(text, driver, chosen)
    driver.train(model, chosen["em_rounds"])

    def report() -> Iterator[str]:
        yield from _drawings(text, trees, (one for one in driver.best_derivations(model) if one[1]))

    return derived.Derived(
        *_cuts(text, trees, derived.best_derivations(text, driver, model)), report()
    )
