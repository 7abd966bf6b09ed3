"""The table of lexicalised reordering (Tillmann 2004; Koehn et al. 2005), for phrase pairs.

A pair's *orientation* to the phrase before it in the target is monotone if that comes right before
it in the source too, a swap if it comes right after it, and else discontinuous; and likewise to
the phrase after it. The table is Moses' `wbe-msd-bidirectional-fe`: it judges by the links at a
pair's corners, and adds 0.5 to each count.
"""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.engines.extract import corpus
from hiero.engines.extract.chiang import occurrences
from hiero.models.array_files import ArrayFile
from hiero.models.extraction.aligned import AlignedCorpus

MONOTONE, SWAP, DISCONTINUOUS = range(3)
PREVIOUS, NEXT = 0, 3  # the first column of each direction
# A pair's key is a polynomial in this of its words' hashes, the target's first, modulo 2**64.
BASE = np.uint64(0x9E3779B97F4A7C15)
_SMOOTHING = 0.5
_BLOCK = 5000  # sentences whose pairs are listed at once


class OrientationTable(NamedTuple):
    """Its fields' names are part of the format."""

    keys: Array  # sorted
    scores: Array  # [key, direction + orientation]: log10 probability


ORIENTATIONS = ArrayFile(OrientationTable, b"hiero-mt orients", 1, "a table of orientations")


def word_hashes(words: Iterable[str], side: bytes) -> Array:
    digests = (
        hashlib.blake2b(word.encode(errors="replace"), digest_size=8, person=side).digest()
        for word in words
    )
    return np.frombuffer(b"".join(digests), "<u8")


def _extended(keys: Array, side: corpus.Side, hashes: Array, extents: Array) -> Array:
    for offset in range(extents["length"].max(initial=0)):
        words = side.tokens["word"].take(extents["start"] + offset, mode="clip")
        keys = np.where(offset < extents["length"], keys * BASE + hashes[words], keys)
    return keys


def _orientations(text: corpus.Corpus, pairs: Array) -> tuple[Array, Array]:
    """Each pair's orientation to the previous phrase, and to the next."""
    before, above = (pairs[side]["start"].astype(int) - 1 for side in ("source", "target"))
    after, below = before + 1 + pairs["source"]["length"], above + 1 + pairs["target"]["length"]
    sentences = text.source.offsets.searchsorted(before + 1, "right") - 1
    first, end = text.source.offsets[sentences], text.source.offsets[sentences + 1]
    top, bottom = text.target.offsets[sentences], text.target.offsets[sentences + 1]

    def is_linked(source: Array, target: Array) -> Array:
        """The sentences' starts count as linked to each other, and so do their ends."""
        tokens = text.source.tokens.take(source, mode="clip")
        bit = target - tokens["first_link"]
        is_inside = (first <= source) & (source < end) & (bit >= 0) & (bit < 31)
        has_link = is_inside & (tokens["links"] >> (bit & 31) & 1 == 1)
        is_edge = ((source < first) & (target < top)) | ((source >= end) & (target >= bottom))
        return has_link | is_edge  # type: ignore[no-any-return]

    def judge(straight: Array, crossed: Array) -> Array:
        return np.where(straight == crossed, DISCONTINUOUS, np.where(straight, MONOTONE, SWAP))

    previous = judge(is_linked(before, above), is_linked(after, above))
    return previous, judge(is_linked(after, below), is_linked(before, below))


def write_orientations(aligned: AlignedCorpus, output: Path) -> None:
    """Count the orientations of all phrase pairs that rules without gaps have."""
    text, limits = aligned.corpus, aligned.limits._replace(max_gaps=0)
    sources, targets = map(word_hashes, aligned.words, (b"source", b"target"))
    sentences, keys, kinds = np.arange(len(text.source.offsets) - 1), [], []
    for block in np.split(sentences, range(_BLOCK, len(sentences), _BLOCK)):
        pairs = occurrences.find_occurrences(text, limits, block, 100 * len(block))
        of_targets = _extended(
            np.zeros(len(pairs), np.uint64), text.target, targets, pairs["target"]
        )
        keys.append(_extended(of_targets, text.source, sources, pairs["source"]))
        kinds.append(np.array(_orientations(text, pairs), np.int8))
    distinct, rows = np.unique(np.concatenate(keys), return_inverse=True)
    scores = np.empty((len(distinct), 6), np.float32)
    for first, own in zip((PREVIOUS, NEXT), np.hstack(kinds), strict=True):
        counts = (
            np.bincount(3 * rows + own, minlength=3 * len(distinct)).reshape(-1, 3) + _SMOOTHING
        )
        scores[:, first : first + 3] = np.log10(counts / counts.sum(axis=1, keepdims=True))
    ORIENTATIONS.write(output, OrientationTable(distinct, scores))
