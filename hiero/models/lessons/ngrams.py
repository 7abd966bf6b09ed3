"""Target n-grams by their hashes, to tell which of a translation's are in the lessons."""

import numpy as np

from hiero.base.jit import Array, allocating_kernel

_LONGEST = 4
_MULTIPLIER = -0x61C8864680B583EB  # 2**64 / golden ratio, as a signed number


@allocating_kernel
def _hash_ngrams(words: Array, offsets: Array) -> Array:
    hashes = np.zeros((len(words), _LONGEST - 1), np.int64)
    for sentence in range(len(offsets) - 1):
        for last in range(offsets[sentence], offsets[sentence + 1]):
            hashed = (words[last] + 2) * _MULTIPLIER
            for back in range(1, min(_LONGEST, last - offsets[sentence] + 1)):
                hashed = ((hashed ^ hashed >> 29) + words[last - back]) * _MULTIPLIER
                hashes[last, back - 1] = hashed | 1
    return hashes


def ngram_hashes(words: Array, offsets: Array) -> Array:
    """Per position: the n-grams of 2 to 4 words that end there; 0 where its sentence has none."""
    return _hash_ngrams(words.astype(np.int64), offsets.astype(np.int64))


def count_known(known: Array, words: Array, offsets: Array) -> Array:
    """Per position: how many of the n-grams that end there are among the sorted `known`."""
    distinct, which = np.unique(ngram_hashes(words, offsets), return_inverse=True)
    found = np.searchsorted(known, distinct, "right") > np.searchsorted(known, distinct)
    return found[which].reshape(len(words), _LONGEST - 1).sum(axis=1)  # type: ignore[no-any-return]
