"""Word classes by the exchange algorithm (Kneser and Ney 1993).

Each word in turn moves to the class that makes a class bigram model likeliest.
"""

from collections.abc import Iterable

import numpy as np

from hiero.base.jit import Array, allocating_kernel
from hiero.text.corpus.vocabulary import Vocabulary

_ROUNDS = 12
_SMALL = 1 << 16
Neighbours = tuple[Array, Array, Array]  # offsets per word, neighbouring words, counts


@allocating_kernel
def _x_log_x(table: Array, count: int) -> float:
    return float(table[count] if count < _SMALL else count * np.log(count))


@allocating_kernel
def _by_class(neighbours: Neighbours, classes: Array, word: int, out: Array) -> int:
    """Count a word's neighbours by class. Returns how often it is its own neighbour."""
    offsets, others, counts = neighbours
    out[:], repeats = 0, 0
    for index in range(offsets[word], offsets[word + 1]):
        if others[index] == word:
            repeats = counts[index]
        else:
            out[classes[others[index]]] += counts[index]
    return repeats


@allocating_kernel
def _add_gains(table: Array, pairs: Array, beside: Array, gains: Array) -> None:
    for other in np.flatnonzero(beside):
        for new in range(len(gains)):
            before = pairs[other, new]
            after = before + beside[other]
            if new == other:
                continue
            if after < _SMALL:
                gains[new] += table[after] - table[before]
            else:
                gains[new] += _x_log_x(table, after) - _x_log_x(table, before)


@allocating_kernel
def _exchange(
    left: Neighbours, right: Neighbours, totals: Array, classes: Array, pairs: Array, table: Array
) -> int:
    """Move each word to its best class, and return how many moved.

    The last word is the sentence boundary, which keeps a class of its own.
    """
    before, after = np.zeros(len(pairs), np.int64), np.zeros(len(pairs), np.int64)
    sizes, gains, moved = pairs.sum(axis=1), np.zeros(len(pairs) - 1), 0
    for word in np.argsort(-totals[:-1], kind="mergesort"):
        repeats = _by_class(left, classes, word, before)
        _by_class(right, classes, word, after)
        old = classes[word]
        for sign in (-1, 1):  # take the word out, then put it where it gains most
            pairs[:, classes[word]] += sign * before
            pairs[classes[word], :] += sign * after
            pairs[classes[word], classes[word]] += sign * repeats
            sizes[classes[word]] += sign * totals[word]
            if sign < 0:
                for new in range(len(gains)):
                    inner, size = pairs[new, new], sizes[new]
                    added = before[new] + after[new] + repeats
                    gains[new] = _x_log_x(table, inner + added) - _x_log_x(table, inner)
                    gains[new] -= 2 * _x_log_x(table, size + totals[word])
                    gains[new] += 2 * _x_log_x(table, size)
                _add_gains(table, pairs, before, gains)
                _add_gains(table, pairs.T, after, gains)
                classes[word] = gains.argmax()
        moved += classes[word] != old
    return moved


def _neighbours(words: Array, others: Array, size: int) -> Neighbours:
    keys, counts = np.unique(words * size + others, return_counts=True)
    return np.searchsorted(keys // size, np.arange(size + 1)), keys % size, counts


def induce_classes(lines: Iterable[str], count: int) -> dict[str, int]:
    vocabulary = Vocabulary()
    words, offsets = vocabulary.encode(lines)
    size = len(vocabulary) + 1
    text = np.insert(words.astype(np.int64), offsets, size - 1)
    first, second = text[:-1], text[1:]
    totals = np.bincount(first, minlength=size)
    classes = np.full(size, count)
    classes[np.argsort(-totals[:-1], kind="stable")] = np.arange(size - 1) % count
    pairs = np.bincount(classes[first] * (count + 1) + classes[second], minlength=(count + 1) ** 2)
    left, right = _neighbours(second, first, size), _neighbours(first, second, size)
    table = np.arange(_SMALL) * np.log(np.maximum(np.arange(_SMALL), 1))
    for _ in range(_ROUNDS):
        if not _exchange(left, right, totals, classes, pairs.reshape(count + 1, -1), table):
            break
    return dict(zip(vocabulary, classes.tolist(), strict=False))
