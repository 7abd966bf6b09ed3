"""Forced decoding, as a language model that allows only substrings of the reference.

A fragment's state is the first place where it occurs in the reference, and its length. With
this model and no pruning, the ordinary search finds the best derivation of the reference.
"""

import numpy as np

from hiero.base.jit import Array, helper, inline

IMPOSSIBLE = -1


@inline
def _repeats(reference: Array, state: int, position: int) -> bool:
    start, length, offset = state >> 32, state & 0xFFFFFFFF, 0
    while offset < length and reference[position + offset] == reference[start + offset]:
        offset += 1
    return offset == length


@helper
def word_substring(reference: Array, word: int) -> tuple[int, float]:
    for position in range(len(reference)):
        if reference[position] == word:
            return position << 32 | 1, 0.0
    return IMPOSSIBLE, -np.inf


@helper
def join_substrings(reference: Array, first: int, second: int) -> tuple[int, float]:
    if first != IMPOSSIBLE and second != IMPOSSIBLE:
        split = first & 0xFFFFFFFF
        length = split + (second & 0xFFFFFFFF)
        for start in range(first >> 32, len(reference) - length + 1):
            if _repeats(reference, first, start) and _repeats(reference, second, start + split):
                return start << 32 | length, 0.0
    return IMPOSSIBLE, -np.inf


def substring_of(state: int) -> slice:
    """Where in the reference a state's words first occur."""
    return slice(state >> 32, (state >> 32) + (state & 0xFFFFFFFF))
