"""Telling which n-grams of a translation are in the lessons."""

import numpy as np

from hiero.base.jit import Array
from hiero.base.ngrams import ngram_hashes


def phrase_hashes(words: Array, offsets: Array) -> Array:
    """For each word, hash the n-grams of 2 to 4 words that start there; 0 where there is none."""
    hashes: Array = ngram_hashes(words.astype(np.int32), offsets.astype(np.int64))
    return hashes[:, 1:]


def count_known(known: Array, words: Array, offsets: Array) -> Array:
    """For each word, count the `phrase_hashes` that are among the sorted `known`."""
    hashes = phrase_hashes(words, offsets)
    distinct, which = np.unique(hashes, return_inverse=True)
    found = np.searchsorted(known, distinct, "right") > np.searchsorted(known, distinct)
    return found[which].reshape(hashes.shape).sum(axis=1)  # type: ignore[no-any-return]
