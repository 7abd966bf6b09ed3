"""Writing an estimated model in KenLM's probing format (version 5), which KenLM maps at once.

The file is a header, a hash table of words, an array of unigrams, one hash table per longer
order, and the words' spellings. Tables use linear probing from `key % buckets`.
"""

import struct
from typing import BinaryIO

import numpy as np

from hiero.base.jit import Array, allocating_kernel
from hiero.models.lm.ngrams import Estimate, Level, Ngrams

_MAGIC = b"mmap lm http://kheafield.com/code format version 5\n"
_SPACE = 1.5  # buckets per entry
_MASK = 2**64 - 1
_MURMUR = 0xC6A4A7935BD1E995
_CONTEXT_FACTOR, _WORD_FACTOR = np.uint64(8978948897894561157), np.uint64(17894857484156487943)


def word_key(data: bytes) -> int:
    """Appleby's MurmurHash64A with seed 0: KenLM's key of a word."""
    whole, hashed = len(data) & ~7, len(data) * _MURMUR & _MASK
    for (block,) in struct.iter_unpack("<Q", data[:whole]):
        mixed = block * _MURMUR & _MASK
        hashed = (hashed ^ (mixed ^ mixed >> 47) * _MURMUR) * _MURMUR & _MASK
    if whole < len(data):
        hashed = (hashed ^ int.from_bytes(data[whole:], "little")) * _MURMUR & _MASK
    hashed = (hashed ^ hashed >> 47) * _MURMUR & _MASK
    return hashed ^ hashed >> 47


@allocating_kernel
def _probe(places: Array, taken: Array) -> None:
    for index, place in enumerate(places):
        free = place
        while taken[free]:
            free = (free + 1) % len(taken)
        places[index], taken[free] = free, True


def _table(keys: Array, values: list[Array], entries: int) -> Array:
    buckets = max(entries + 1, int(np.float32(_SPACE) * np.float32(entries)))
    places = (keys % np.uint64(buckets)).astype(np.int64)
    _probe(places, np.zeros(buckets, np.bool_))
    columns = {f"f{index}": column for index, column in enumerate([keys, *values])}
    table = np.zeros(buckets, [(name, column.dtype) for name, column in columns.items()])
    for name, column in columns.items():
        table[name][places] = column
    return table


def _flagged(level: Level, longer: Ngrams) -> list[Array]:
    """A level's probabilities and backoffs, with KenLM's two flags in their sign bits.

    The flags say that an n-gram extends to the left, and to the right.
    """
    probabilities = -np.abs(level.probabilities)
    probabilities[longer.suffixes] = np.abs(probabilities[longer.suffixes])
    return [probabilities, marked_backoffs(level, longer)]


def header(counts: list[int], kind: int, version: int) -> bytes:
    """Begin a binary of KenLM's, given its numbers of n-grams, its kind and that kind's version."""
    data = struct.pack("<56sfffIIIQ", _MAGIC, 0, 1, -0.5, 1, 2**32 - 1, 0, 1)
    data += struct.pack(
        f"<B3xfI?3xI{len(counts)}Q", len(counts), _SPACE, kind, True, version, *counts
    )
    return data + bytes(-len(data) % 8)


def marked_backoffs(level: Level, longer: Ngrams) -> Array:
    """A level's backoffs, with -0.0 for the n-grams that do not extend to the right."""
    backoffs = np.full_like(level.backoffs, -0.0)
    backoffs[longer.contexts] = level.backoffs[longer.contexts]
    return backoffs


def write_probing(model: Estimate, file: BinaryIO) -> None:
    levels, none = list(model.levels), np.empty(0, np.int64)
    if len(levels) == 1:  # KenLM needs a table of bigrams
        levels.append(Level(Ngrams(none, none, none, none), *np.empty((2, 0), np.float32)))
    counts = [len(level.probabilities) for level in levels]
    file.write(header(counts, kind=0, version=0) + struct.pack("<II", 0, counts[0]))

    spellings = [word.encode() for word in model.vocabulary]
    keys = np.array([word_key(word) for word in spellings[1:]], np.uint64)  # all but <unk>
    file.write(_table(keys, [np.arange(1, counts[0], dtype=np.uint32)], counts[0]).data)
    file.write(np.column_stack(_flagged(levels[0], levels[1].ngrams)).tobytes() + bytes(8))

    keys = first_words = np.arange(counts[0], dtype=np.uint64)
    for level, longer in zip(levels[1:], [*levels[2:], None], strict=True):
        first_words = first_words[level.ngrams.contexts]
        keys = keys[level.ngrams.suffixes] * _CONTEXT_FACTOR
        keys ^= (first_words + np.uint64(1)) * _WORD_FACTOR
        values = _flagged(level, longer.ngrams) if longer else [-np.abs(level.probabilities)]
        file.write(_table(keys, values, len(keys)).data)
    file.write(b"\0".join([*spellings, b""]))
