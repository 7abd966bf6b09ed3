"""Hashing and numbering the n-grams of some sentences, so that they can be counted in arrays.

The sentences are `words[offsets[s] : offsets[s + 1]]`. A result has a row for each word, with the
n-grams of 1 to ORDER words that start there. N-grams with equal 64-bit hashes count as equal.
"""

import numpy as np

from hiero.base.jit import Array, allocating_kernel, wide

ORDER = 4
# Unsigned, since the compiler assumes that signed products never overflow.
_MULTIPLIER, _SHIFT = np.uint64(0x9E3779B97F4A7C15), np.uint64(29)  # the first is 2**64 / φ


@allocating_kernel
def ngram_hashes(words: Array, offsets: Array) -> Array:
    """The hash of each n-gram, or 0 where the sentence ends before it does."""
    hashes = np.zeros((offsets[-1], ORDER), np.int64)
    for sentence in range(len(offsets) - 1):
        end = offsets[sentence + 1]
        for start in range(offsets[sentence], end):
            hashed = _MULTIPLIER
            for order in range(min(ORDER, end - start)):
                word = np.uint64(wide(words[start + order]) & 0xFFFFFFFF)
                hashed = ((hashed ^ hashed >> _SHIFT) + word) * _MULTIPLIER
                hashes[start, order] = wide(hashed) | 1
    return hashes


@allocating_kernel
def number_ngrams(words: Array, offsets: Array) -> tuple[Array, int]:
    """The number of each n-gram, from 0, or -1 where there is none; and how many differ."""
    hashes, size = ngram_hashes(words, offsets), 16
    while size < 2 * hashes.size:
        size *= 2
    slots, known = np.full(size, -1, np.int32), np.empty(hashes.size, np.int64)
    numbers, count = np.full(hashes.shape, -1, np.int32), 0
    for start in range(len(hashes)):
        for order in range(ORDER):
            hashed = hashes[start, order]
            if hashed == 0:
                break
            slot = (hashed >> 32) & (size - 1)
            while slots[slot] >= 0 and known[slots[slot]] != hashed:
                slot = (slot + 1) & (size - 1)
            if slots[slot] < 0:
                slots[slot], known[count], count = count, hashed, count + 1
            numbers[start, order] = slots[slot]
    return numbers, count
