"""A suffix array over the source side: where any run of words occurs."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hiero.base.jit import Array, inline, kernel, wide

from ..chiang.spelling import GAP
from ..corpus import read_only
from ..tables import row_keys


class SuffixArray(NamedTuple):
    """A text's positions, sorted so that those where one run of words begins stand together.

    Runs may cross the ends of sentences. A search then finds too much, but never too little.
    """

    tokens: Array
    suffixes: Array  # positions, sorted by the words from there on
    word_starts: Array  # per word, and one more: the first of its suffixes
    frequent: int  # a run that occurs more often is never searched for


def _word_starts(words: Array) -> Array:
    return read_only(np.append(0, np.cumsum(np.bincount(words))))


def build_suffix_array(tokens: Array, depth: int, frequent: int) -> SuffixArray:
    """Sort the suffixes by their first `depth` words only, the longest run that a rule can have."""
    words = np.append(tokens["word"], np.full(depth - 1, -1, np.int32))
    suffixes = np.argsort(row_keys(sliding_window_view(words, depth)), kind="stable")
    return SuffixArray(
        tokens, read_only(suffixes.astype(np.uint32)), _word_starts(tokens["word"]), frequent
    )


def latest_first(tokens: Array, positions: Array) -> SuffixArray:
    """A suffix array of some positions that lists each word's latest use first.

    It is sorted by one word only. That will do, since no word counts as frequent.
    """
    words = tokens["word"][positions]
    keys = np.sort(words.astype(np.int64) << 32 | ~positions & 0xFFFFFFFF)
    return SuffixArray(tokens, read_only((~keys).astype(np.uint32)), _word_starts(words), 2**32)


@inline
def _first_not_below(array: SuffixArray, low: int, high: int, depth: int, word: int) -> int:
    """Among suffixes that agree up to `depth`: the first that has `word` or a later one there."""
    while low < high:
        middle = (low + high) >> 1
        position = wide(array.suffixes[middle]) + depth
        if position >= len(array.tokens) or array.tokens[position].word < word:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def suffixes_of(array: SuffixArray, run: Array) -> tuple[int, int]:
    """The range of suffixes that begin with a run of words."""
    if run[0] + 1 >= len(array.word_starts):
        return 0, 0
    low, high = array.word_starts[run[0]], array.word_starts[run[0] + 1]
    for depth in range(1, len(run)):
        low = _first_not_below(array, low, high, depth, run[depth])
        high = _first_not_below(array, low, high, depth, run[depth] + 1)
    return low, high


@inline
def run_end(side: Array, start: int) -> int:
    """Where the words from `start` on end, in a padded row."""
    while start < len(side) and side[start] > GAP:
        start += 1
    return start


@kernel
def _flag_all_frequent(array: SuffixArray, sides: Array, out: Array) -> None:
    for index in range(len(sides)):
        side, start, out[index] = sides[index], 0, True
        while start < len(side) and out[index]:
            end = run_end(side, start)
            if end > start:
                low, high = suffixes_of(array, side[start:end])
                out[index] = high - low > array.frequent
            start = end + 1


def all_runs_frequent(array: SuffixArray, sides: Array) -> Array:
    """Per source side: whether it has no run that a search could start from."""
    out = np.empty(len(sides), np.bool_)
    _flag_all_frequent(array, sides, out)
    return out
