"""What EM gives extraction in place of given links: its own links, and where to cut the trees."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.errors import HieroError, warn_lines
from hiero.base.jit import Array
from hiero.engines.extract.trees import tree_corpus
from hiero.models.em.driver import Driver, PairModel
from hiero.models.em.forest import NamedNode
from hiero.models.syntax.parsed_text import ParsedText

MOST_WORDS = 40  # on a side of a pair that EM learns from


class Derived(NamedTuple):
    links: tuple[Array, Array]  # as `build_corpus` takes them
    frontier: Array
    report: Iterator[str]  # its lines


def sentences_of(text: ParsedText) -> tuple[Runs, Runs]:
    source, target = (Runs(side.offsets, side.words.astype(np.int64)) for side in text.sides)
    return source, target


def new_driver(text: ParsedText, threads: int) -> Driver:
    """Make a driver for the pairs that have their trees, and are neither empty nor too long."""
    lengths = np.array([side.lengths for side in sentences_of(text)])
    is_long = lengths.max(axis=0) > MOST_WORDS
    cause = f"EM skips pairs with over {MOST_WORDS} words on a side"
    warn_lines(text.name, (np.flatnonzero(is_long) + 1).tolist(), cause)
    has_trees = np.all([np.diff(one.offsets) > 0 for one in text.trees if len(one.nodes)], axis=0)
    pairs = np.flatnonzero(has_trees & ~is_long & (lengths.min(axis=0) > 0))
    if not len(pairs):
        raise HieroError(f"{text.name} has no parsed pair of 1 to {MOST_WORDS} words a side for EM")
    return Driver(pairs.tolist(), int(lengths[:, pairs].sum()), threads)


def best_derivations(
    text: ParsedText, driver: Driver, model: PairModel
) -> Iterator[tuple[int, list[NamedNode]]]:
    """Yield the pairs that have a derivation, and warn of the others."""
    failed = []
    for pair, derivation in driver.best_derivations(model):
        if derivation:
            yield pair, derivation
        else:
            failed.append(pair + 1)
    warn_lines(text.name, failed, "pairs that EM cannot derive within its limits are skipped")


def empty_frontier(count: int) -> Array:
    frontier = np.zeros(count, tree_corpus.PAIR)
    frontier["nodes"] = tree_corpus.NO_NODE
    return frontier


def as_score(node: NamedNode) -> float:
    return node.log / math.log(10)


def sorted_links(links: Sequence[tuple[int, int]]) -> tuple[Array, Array]:
    sources, targets = np.array(sorted(links), np.uint32).reshape(-1, 2).T
    return sources.copy(), targets.copy()
