"""Words as sets of letter n-grams, and finding the words that are spelt most like one."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from hiero.base.arrays import Runs, distinct
from hiero.base.jit import Array
from hiero.text.segments.segment import SYMBOLS

LONGEST_WORD = 60  # letters; nothing is guessed of a longer one
_START, _END = "\x02", "\x03"
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_COMPARED = range(2, 7)  # the lengths of the n-grams that make two words alike


@lru_cache(maxsize=1 << 16)
def is_spelt(word: str) -> bool:
    """Whether a token is a word of letters, and not a mark, a code or a symbol."""
    has_letters = any(map(str.isalpha, word)) and not any(map(str.isdigit, word))
    return has_letters and len(word) <= LONGEST_WORD and word not in SYMBOLS


def letter_ngrams(words: Sequence[str], lengths: range) -> tuple[Array, Array]:
    """Hash the n-grams of some words, with their edges. Returns each one's word, and its hash."""
    text = "".join([_START + word + _END for word in words]).encode("utf-32-le", "surrogatepass")
    letters = np.frombuffer(text, np.uint32).astype(np.uint64)
    owners = np.repeat(np.arange(len(words), dtype=np.int32), [len(word) + 2 for word in words])
    hashes, found = np.zeros(len(letters) + 1, np.uint64), []
    for length in range(1, lengths.stop):
        hashes = (hashes[:-1] + letters[length - 1 :]) * _MIXER
        if length in lengths:
            is_inside = owners[: len(hashes)] == owners[length - 1 :]
            found.append((owners[: len(hashes)][is_inside], hashes[is_inside]))
    return np.concatenate([one for one, _ in found]), np.concatenate([one for _, one in found])


class SpellingIndex:
    """Two words' *likeness* is the cosine of their sets of n-grams. A rare n-gram weighs more."""

    def __init__(self, words: Sequence[str]) -> None:
        self._owner_bits = np.uint64(len(words).bit_length())
        keys = distinct(self._keys(words))
        owners = (keys & (1 << self._owner_bits) - 1).astype(np.int32)
        keys >>= self._owner_bits
        starts = np.flatnonzero(np.append(len(keys) > 0, keys[1:] != keys[:-1]))
        self._hashes, self._having = keys[starts], Runs(np.append(starts, len(keys)), owners)
        self._weights = np.log((len(words) + 1) / self._having.lengths) ** 2
        self._new_weight = np.log(len(words) + 1) ** 2
        weights = self._weights.repeat(self._having.lengths)
        self._norms = np.sqrt(np.bincount(owners, weights, len(words)))

    def _keys(self, words: Sequence[str]) -> Array:
        """Hash the words' n-grams. The low bits name the word, so that one sort groups them."""
        owners, hashes = letter_ngrams(words, _COMPARED)
        hashes >>= self._owner_bits
        hashes <<= self._owner_bits
        hashes |= owners.view(np.uint32)
        return hashes

    def nearest(self, word: str, count: int, least: float) -> list[tuple[int, float]]:
        """List the indices of the likest words with their likeness, which is above `least`."""
        if not len(self._hashes):
            return []
        hashes = distinct(self._keys([word])) >> self._owner_bits
        places = np.minimum(self._hashes.searchsorted(hashes), len(self._hashes) - 1)
        known = places[self._hashes[places] == hashes]
        weights, having = self._weights[known], self._having.select(known)
        norm = np.sqrt(weights.sum() + (len(hashes) - len(known)) * self._new_weight)
        shared = np.bincount(having.values, weights.repeat(having.lengths), len(self._norms))
        likeness = shared / (self._norms * norm)
        found = np.flatnonzero(likeness > least)
        best = found[np.argsort(-likeness[found], kind="stable")[:count]]
        return list(zip(best.tolist(), likeness[best].tolist(), strict=True))
