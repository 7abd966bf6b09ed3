"""Parse trees over a corpus, and the pieces of sentence pairs that syntax-based rules are made of.

Such rules are extracted in steps, each a file. `frontier.py` finds the nodes at which a pair can
be cut. A *lister* such as `fragments.py` lists the pieces between cuts, and `fragment_spelling.py`
writes a piece as a rule. `fragment_counting.py` counts the rules, and `fragment_scoring.py`
scores them.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, inline

from ..corpus import Corpus

SOURCE, TARGET = range(2)
NO_NODE = -1

# Nodes stand in preorder, so a node's descendants follow it, up to `after`. A leaf is a word's tag.
# It covers the words [start, end) of its side of the corpus.
NODE = np.dtype([(name, "i4") for name in ("label", "start", "end", "parent", "after", "depth")])


class TreeTable(NamedTuple):
    """The parse trees of one side. A sentence without a tree has no nodes."""

    nodes: Array
    offsets: Array  # per sentence, and one more; none if the nodes are only labels: see `paths.py`
    heads: Array  # per word: the position of the word that it depends on; only for dependencies


class ParsedCorpus(NamedTuple):
    text: Corpus
    trees: tuple[TreeTable, TreeTable]
    link_offsets: Array  # per source word, and one more
    links: Array  # the target positions that it is linked to
    reaches: tuple[Array, Array]  # per side and word: [start, end) of its links; else start > end
    fertilities: Array  # per target word: the number of its links


# Words of the two sides that translate each other, and per side the node over them, or NO_NODE.
# If EM has found them, `score` is the log10 probability of all that derives them.
PAIR = np.dtype([("starts", "i4", 2), ("ends", "i4", 2), ("nodes", "i4", 2), ("score", "f4")])

# A fragment is a pair with smaller ones cut out. They follow it in `Fragments.pairs`: first its
# gaps, and then those that are *left out*, of which its rule shows nothing. With `is_adjoining`,
# the source node over each of those goes too.
FRAGMENT = np.dtype(
    [
        ("pair", "i8"),
        ("count", "f4"),
        ("gaps", "i2"),
        ("left_out", "i2"),
        ("kind", "i2"),
        ("is_adjoining", "?"),
    ],
    align=True,
)
# Kinds: a piece of a tree; a plain phrase pair or one link, to back off to; and an event that
# only counts, so that others have the right probabilities.
TREE, PHRASE, WORD, SILENT = range(4)


class PoolFullError(Exception):
    """The caller must try again with more room."""


class Fragments(NamedTuple):
    entries: Array
    pairs: Array
    used: Record


def new_fragments(size: int) -> Fragments:
    used = np.zeros(1, [("entries", "i8"), ("pairs", "i8")])[0]
    return Fragments(np.empty(size, FRAGMENT), np.zeros(4 * size, PAIR), used)


@inline
def add_fragment(out: Fragments, pairs: Array, kind: int) -> None:
    """Append a fragment with the count 1. `pairs` are the whole and then its gaps."""
    if out.used.entries == len(out.entries) or out.used.pairs + len(pairs) > len(out.pairs):
        raise PoolFullError
    entry = out.entries[out.used.entries]
    entry.pair, entry.gaps, entry.kind, entry.count = out.used.pairs, len(pairs) - 1, kind, 1.0
    entry.left_out, entry.is_adjoining = 0, False
    for place in range(len(pairs)):
        out.pairs[entry.pair + place] = pairs[place]
    out.used.entries += 1
    out.used.pairs += len(pairs)


@inline
def set_side(pair: Record, side: int, start: int, end: int, node: int) -> None:
    pair.starts[side], pair.ends[side], pair.nodes[side] = start, end, node


@inline
def is_leaf(nodes: Array, index: int) -> bool:
    return bool(nodes[index].after == index + 1)


def _reaches(size: int, own: Array, others: Array) -> Array:
    reaches = np.empty((size, 2), np.int32)
    reaches[:, 0], reaches[:, 1] = np.iinfo(np.int32).max, 0
    np.minimum.at(reaches[:, 0], own, others)
    np.maximum.at(reaches[:, 1], own, others + 1)
    return reaches


def parsed_corpus(
    text: Corpus, links: tuple[Array, Array], trees: tuple[TreeTable, TreeTable]
) -> ParsedCorpus:
    """Join a corpus with its trees. `links` are as `build_corpus` takes them."""
    sources, targets = (positions.astype(np.int32) for positions in links)
    sizes = len(text.source.tokens), len(text.target.tokens)
    reaches = _reaches(sizes[SOURCE], sources, targets), _reaches(sizes[TARGET], targets, sources)
    offsets = np.searchsorted(sources, np.arange(sizes[SOURCE] + 1))
    return ParsedCorpus(
        text, trees, offsets, targets, reaches, np.bincount(targets, minlength=sizes[TARGET])
    )
