"""What a corpus and the earlier lessons say about the words of one new pair."""

from typing import NamedTuple

import numpy as np

from hiero.base.arrays import distinct
from hiero.base.jit import Array
from hiero.engines.extract import corpus as indexed
from hiero.engines.extract import tables
from hiero.engines.extract.on_demand import suffixes

_SAMPLE = 300  # uses of a source word
_SAMPLE_OF_PAIRS = 20


class WordCounts(NamedTuple):
    """How often a corpus uses and links the distinct words of one pair."""

    links: Array  # [source word, target word]
    source: Array  # uses of each source word
    unlinked: Array  # those of them without a link


def _sample(array: suffixes.SuffixArray, words: Array, size: int) -> tuple[Array, Array, Array]:
    """Some uses of each word, spread evenly: positions, whose they are, and each word's count."""
    bounds = np.clip(np.stack([words, words + 1]), 0, len(array.word_starts) - 1)
    starts, ends = array.word_starts[bounds]
    counts = ends - starts
    sizes = np.minimum(counts, size)
    owners = np.repeat(np.arange(len(words)), sizes)
    steps = tables.ranges(np.zeros_like(sizes), sizes) * counts[owners] // sizes[owners]
    return array.suffixes[starts[owners] + steps].astype(np.int64), owners, counts


def _among(words: Array, found: Array) -> tuple[Array, Array]:
    """Which of `found` are among the sorted `words`, and where."""
    places = np.minimum(np.searchsorted(words, found), len(words) - 1)
    hits = np.flatnonzero(words[places] == found)
    return hits, places[hits]


def _table(rows: Array, columns: Array, shape: tuple[int, int]) -> Array:
    return np.bincount(rows * shape[1] + columns, minlength=shape[0] * shape[1]).reshape(shape)


def link_counts(
    corpus: indexed.Corpus, array: suffixes.SuffixArray, sources: Array, targets: Array
) -> WordCounts:
    """Estimate from a sample how often some words are linked. Both lists are of sorted ids."""
    positions, owners, counts = _sample(array, sources, _SAMPLE)
    tokens = corpus.source.tokens.take(positions)
    uses, bits = np.nonzero(tokens["links"][:, None] >> np.arange(32, dtype=np.uint32) & 1)
    hits, columns = _among(targets, corpus.target.tokens["word"][tokens["first_link"][uses] + bits])
    links = _table(owners[uses[hits]], columns, (len(sources), len(targets)))
    unlinked = np.bincount(owners, tokens["links"] == 0, len(sources))
    scale = np.maximum(counts / _SAMPLE, 1)
    return WordCounts(links * scale[:, None], counts, unlinked * scale)


def shared_pairs(
    corpus: indexed.Corpus, array: suffixes.SuffixArray, sources: Array, targets: Array
) -> Array:
    """Count, as [source word, target word], the first's uses in pairs that also have the second."""
    positions, owners, counts = _sample(array, sources, _SAMPLE_OF_PAIRS)
    pairs = np.searchsorted(corpus.source.offsets, positions, "right") - 1
    starts, lengths = corpus.target.offsets[pairs], np.diff(corpus.target.offsets)[pairs]
    hits, columns = _among(targets, corpus.target.tokens["word"][tables.ranges(starts, lengths)])
    uses = np.repeat(np.arange(len(pairs)), lengths)[hits]
    uses, columns = np.divmod(distinct(uses * len(targets) + columns), len(targets))
    shared = _table(owners[uses], columns, (len(sources), len(targets)))
    return shared * np.maximum(counts / _SAMPLE_OF_PAIRS, 1)[:, None]
