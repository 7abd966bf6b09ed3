"""Numbering the n-grams of a list of translations, so that rescorers can count them in arrays."""

import numpy as np

from hiero.base.jit import Array, allocating_kernel

ORDER = 4


@allocating_kernel
def number_ngrams(words: Array, offsets: Array) -> tuple[Array, int]:
    """Per position and order: the number of the n-gram that starts there, or -1."""
    size = 16
    while size < 2 * ORDER * offsets[-1]:
        size *= 2
    slots, keys = np.full(size, -1, np.int32), np.empty(size, np.int64)
    numbers, count = np.full((offsets[-1], ORDER), -1, np.int32), 0
    for index in range(len(offsets) - 1):
        for start in range(offsets[index], offsets[index + 1]):
            prefix = -1
            for order in range(min(ORDER, offsets[index + 1] - start)):
                key = (prefix + 1) << 32 | words[start + order]
                slot = (key * 0x1E3779B97F4A7C15 >> 36) & (size - 1)
                while slots[slot] >= 0 and keys[slots[slot]] != key:
                    slot = (slot + 1) & (size - 1)
                if slots[slot] < 0:
                    slots[slot], keys[count], count = count, key, count + 1
                prefix = numbers[start, order] = slots[slot]
    return numbers, count
