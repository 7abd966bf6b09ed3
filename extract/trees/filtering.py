"""Which rules can match a text: those whose source words one of its sentences has in order."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, inline, kernel

from ..corpus import Text


class TextFilter(NamedTuple):
    text: Text
    is_word: Array  # per source symbol; the others are brackets
    offsets: Array  # per source symbol, and one more: its first entry of `sentences`
    sentences: Array


def text_filter(text: Text, is_word: Array) -> TextFilter:
    """Index a text. Its words that no rule has are below 0."""
    order = np.argsort(text.words, kind="stable")
    sentences = np.searchsorted(text.offsets, order, "right") - 1
    return TextFilter(
        text, is_word, text.words[order].searchsorted(range(len(is_word) + 1)), sentences
    )


@inline
def _has_in_order(wanted: TextFilter, sentence: int, side: Array) -> bool:
    position, end = wanted.text.offsets[sentence], wanted.text.offsets[sentence + 1]
    for symbol in side:
        if symbol >= 0 and wanted.is_word[symbol]:
            while position < end and wanted.text.words[position] != symbol:
                position += 1
            position += 1
    return bool(position <= end)


@kernel
def mark_matching(wanted: TextFilter, lengths: Array, sides: Array, out: Array) -> None:
    """Judge some source sides, which lie end to end. Only the rarest word's sentences are read."""
    start = 0
    for index, length in enumerate(lengths):
        side, first, end = sides[start : start + length], 0, len(wanted.sentences) + 1
        for symbol in side:
            if (
                symbol >= 0
                and wanted.is_word[symbol]
                and wanted.offsets[symbol + 1] - wanted.offsets[symbol] < end - first
            ):
                first, end = wanted.offsets[symbol], wanted.offsets[symbol + 1]
        out[index], start = end > len(wanted.sentences), start + length  # true if it has no word
        while first < end and not out[index]:
            out[index], first = _has_in_order(wanted, wanted.sentences[first], side), first + 1
