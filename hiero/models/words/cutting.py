"""Cutting rare source words into parts, for languages in which most words are rare.

Rules are then learnt for the parts, so that a new word is translated as a phrase of them.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.base.lines import PathLike
from hiero.base.sharing import cached
from hiero.models.array_files import ArrayFile
from hiero.models.words.classifier import word_shape
from hiero.models.words.spelling import is_spelt
from hiero.text.segments.pieces import Pieces, learn_pieces, pieces_for

JOINER = "+"  # before each part but the first. No word of raw text begins with it
_MOST_PARTS = 8
_FREQUENT = 10  # uses, from which a word stays whole


class PartsFile(NamedTuple):
    model: Array  # SentencePiece's, as bytes


PARTS_FILE = ArrayFile(PartsFile, b"hiero-mt parts\0\0", 3, "a list of parts of words")


def _folded(word: str) -> str:
    return word.lower() if word_shape(word) == "capitalized" else word


def learn_parts(counts: Mapping[str, int]) -> PartsFile | None:
    words = Counter[str]()
    for word in filter(is_spelt, counts):
        words[_folded(word)] += counts[word]
    size = pieces_for(words.total())
    return PartsFile(np.frombuffer(learn_pieces(words, size), np.uint8)) if words else None


class WordCutter:
    """`counts` are those of the corpus's whole words."""

    def __init__(self, parts: PartsFile, counts: Mapping[str, int]) -> None:
        self._pieces, self._counts = Pieces(parts.model.tobytes()), counts
        self._parts_of = cached(self._cut, 1 << 16)

    def cut(self, word: str) -> tuple[str, ...]:
        return self._parts_of(word)

    def _cut(self, word: str) -> tuple[str, ...]:
        if self._counts.get(word, 0) >= _FREQUENT or not is_spelt(word):
            return (word,)
        first, *rest = self._pieces.of(_folded(word))
        return (first, *(JOINER + one for one in rest)) if 0 < len(rest) < _MOST_PARTS else (word,)


def open_cutter(path: PathLike, counts: Mapping[str, int]) -> WordCutter:
    try:
        return WordCutter(PARTS_FILE.read(path), counts)
    except RuntimeError:
        raise PARTS_FILE.damaged(path) from None


def is_later_part(token: str) -> bool:
    return token.startswith(JOINER) and len(token) > len(JOINER)


def whole_words(tokens: Iterable[str]) -> Iterator[Sequence[str]]:
    """Group some tokens by the word that they are parts of."""
    group: list[str] = []
    for token in tokens:
        if group and not is_later_part(token):
            yield group
            group = []
        group.append(token)
    yield from [group] * bool(group)


def joined(parts: Sequence[str]) -> str:
    return parts[0] + "".join(part.removeprefix(JOINER) for part in parts[1:])
