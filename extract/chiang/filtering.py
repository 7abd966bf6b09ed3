"""Which source sides can match some given text."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, inline, kernel

from ..corpus import Text, read_only
from .spelling import GAP, PADDING


class Filter(NamedTuple):
    words: Array
    offsets: Array
    posting_offsets: Array  # per word of the source vocabulary, and one more
    postings: Array  # the sentences that hold it


def build_filter(text: Text, vocabulary_size: int) -> Filter:
    """Index a text by its words. Unknown words must have the id `vocabulary_size`."""
    sentences = np.repeat(np.arange(len(text.offsets) - 1), np.diff(text.offsets))
    pairs = np.unique(text.words.astype(np.int64) << 32 | sentences)
    starts = np.searchsorted(pairs >> 32, np.arange(vocabulary_size + 1))
    return Filter(*map(read_only, (*text, starts, pairs & 0xFFFFFFFF)))


@inline
def _matches(source: Array, sentence: Array) -> bool:
    """Whether a source side matches somewhere in a sentence.

    Each run of words is put as far left as it goes, which leaves the most room.
    """
    symbol = position = 0
    while symbol < len(source) and source[symbol] != PADDING:
        if source[symbol] == GAP:
            symbol, position = symbol + 1, position + 1
            continue
        length = 0
        while symbol + length < len(source) and source[symbol + length] >= 0:
            if position + length >= len(sentence):
                return False
            if sentence[position + length] == source[symbol + length]:
                length += 1
            else:
                position, length = position + 1, 0
        symbol, position = symbol + length, position + length
    return position <= len(sentence)


@kernel
def flag_matching(texts: Filter, sources: Array, wanted: Array) -> None:
    offsets = texts.posting_offsets
    for index in range(len(sources)):
        first, end = 0, len(texts.postings) + 1
        for word in sources[index]:  # only sentences with the rarest word can match
            if word >= 0 and offsets[word + 1] - offsets[word] < end - first:
                first, end = offsets[word], offsets[word + 1]
        wanted[index] = False
        for sentence in texts.postings[first:end]:
            words = texts.words[texts.offsets[sentence] : texts.offsets[sentence + 1]]
            if _matches(sources[index], words):
                wanted[index] = True
                break
