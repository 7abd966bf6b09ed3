"""An aligned corpus as flat arrays, with all that can be known per word before any rule is."""

from typing import NamedTuple

import numpy as np

from extract.jit import Array
from extract.syntax import Constituents, node_distances


class Text(NamedTuple):
    """Sentence s is `words[offsets[s]:offsets[s + 1]]`."""

    words: Array
    offsets: Array


class Side(NamedTuple):
    """One language of the corpus. Positions count from the start of the corpus."""

    words: Array
    offsets: Array
    aligned: Array  # per position
    # Per position: log10 of its factor in a lexical weight. No link leaves a rule, so a word
    # has the same factor in every rule that keeps it (Koehn, Och and Marcu 2003).
    lexical: Array
    distances: Array  # [position, length - 1]: see `syntax.py`; no rows without trees


class Corpus(NamedTuple):
    source: Side
    target: Side
    link_offsets: Array  # per source position, and one more
    links: Array  # target positions


def _lexical_factors(words: Array, linked: Array, counts: Array, given: Array) -> Array:
    """Mean w(word | given word) over each position's links, or w(word | NULL) without any."""
    size = len(words)
    fertility = np.bincount(linked, minlength=size)
    factors = np.bincount(linked, counts / given, minlength=size) / np.maximum(fertility, 1)
    unaligned = words[fertility == 0]
    factors[fertility == 0] = np.bincount(unaligned)[unaligned] / max(len(unaligned), 1)
    return np.log10(factors).astype(np.float32)


def _totals(words: Array, linked: Array) -> Array:
    """Per link: how often its word on this side is linked, NULL included."""
    uses = np.maximum(np.bincount(linked, minlength=len(words)), 1)
    return np.bincount(words, uses)[words[linked]]


def read_only(array: Array) -> Array:
    """Numba compiles once for read-only arrays, whether they are mapped or in memory."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def build_corpus(
    source: Text,
    target: Text,
    links: tuple[Array, Array],
    trees: tuple[Constituents | None, Constituents | None],
    max_phrase: int,
) -> Corpus:
    """`links` are source and target positions in the corpus, sorted and without repeats."""
    pairs = source.words[links[0]].astype(np.int64) << 32 | target.words[links[1]]
    distinct, counts = np.unique(pairs, return_counts=True)
    counts = counts[np.searchsorted(distinct, pairs)]
    del pairs
    sides = []
    for this, (text, other) in enumerate([(source, target), (target, source)]):
        aligned = np.zeros(len(text.words), np.bool_)
        aligned[links[this]] = True
        given = _totals(other.words, links[1 - this])
        lexical = _lexical_factors(text.words, links[this], counts, given)
        distances = node_distances(text.offsets, trees[this], max_phrase)
        sides.append(Side(*map(read_only, (*text, aligned, lexical, distances))))
    link_offsets = np.zeros(len(source.words) + 1, np.int64)
    np.cumsum(np.bincount(links[0], minlength=len(source.words)), out=link_offsets[1:])
    return Corpus(sides[0], sides[1], read_only(link_offsets), read_only(links[1].astype(np.uint32)))
