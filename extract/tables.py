"""Tools for arrays of rows: their order, runs of them, and packing them into bits."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, fetch_row, kernel, wide

from .corpus import read_only
from .hashing import numbered, row_hashes
from .prefetch import AHEAD

_FINGERPRINT_BITS = 32
_BUCKET_SIZE = 8  # entries, or up to twice as many


def as_words(rows: Array) -> Array:
    """Any rows as rows of 32-bit words, which need no knowledge of their fields to be moved."""
    width = rows.itemsize * math.prod(rows.shape[1:]) // 4
    return rows.reshape(-1).view(np.uint32).reshape(len(rows), width)


def stacked(parts: Sequence[Array]) -> Array:
    """Concatenate arrays of rows. `np.concatenate` is slow for records."""
    words = np.concatenate(list(map(as_words, parts)))
    return words.reshape(-1).view(parts[0].dtype).reshape(len(words), *parts[0].shape[1:])


def row_keys(rows: Array) -> Array:
    """Numbers in the lexicographic order of the rows. Packing several columns saves sorts."""
    key, size = np.zeros(len(rows), np.int64), 1
    if not len(rows):
        return key
    for column in rows.T:
        low = int(column.min())
        radix = int(column.max()) - low + 1
        if size * radix >= 2**63:
            key, size = np.unique(key, return_inverse=True)[1], len(rows)
        key, size = key * radix + (column.astype(np.int64) - low), size * radix
    return key


def ranges(starts: Array, lengths: Array) -> Array:
    """The numbers of each range in turn."""
    shifts = starts - (np.cumsum(lengths) - lengths)
    return np.repeat(shifts, lengths) + np.arange(lengths.sum())


@kernel
def _pack(values: Array, packed: Array) -> None:
    for index in range(len(values)):
        bit = 32 + index * wide(packed[0])
        shifted = values[index] << (bit & 31)
        packed[bit >> 5] |= shifted & 0xFFFFFFFF
        packed[(bit >> 5) + 1] |= shifted >> 32


def pack(values: Array) -> Array:
    """Pack numbers below 2**32 in as few bits each as the largest needs. That width comes first."""
    width = int(values.max(initial=0)).bit_length()
    packed = np.zeros(3 + len(values) * width // 32, np.uint32)
    packed[0] = width
    _pack(values.astype(np.int64), packed)
    return read_only(packed)


@kernel
def _unpack(packed: Array, places: Array, values: Array) -> None:
    width = wide(packed[0])
    for index, place in enumerate(places):
        fetch_row(packed, places[min(index + AHEAD, len(places) - 1)] * width >> 5)
        bit = 32 + place * width
        both = wide(packed[bit >> 5]) | wide(packed[(bit >> 5) + 1]) << 32
        values[index] = both >> (bit & 31) & ((1 << width) - 1)


def unpack(packed: Array, places: Array) -> Array:
    values = np.empty(len(places), np.int64)
    _unpack(packed, places, values)
    return values


class CodedRows(NamedTuple):
    """Rows of which many are equal: the distinct ones, and for each row its number among them."""

    codes: Array  # packed
    distinct: Array  # as words

    def take(self, places: Array, kind: np.dtype[np.generic]) -> Array:
        """The rows at `places`, as a flat array of that kind."""
        return self.distinct.take(unpack(self.codes, places), axis=0).reshape(-1).view(kind)


def coded(rows: Array) -> CodedRows:
    words = as_words(rows)
    codes, firsts = numbered(row_hashes(words.view(np.int32)))
    return CodedRows(pack(codes), words[firsts])


class HashIndex(NamedTuple):
    """Finds entries by their hashes, in whose order they stand.

    A hash's first bits choose a bucket, and only the next 32 are kept. So about one search in 300
    million finds an entry that has another hash.
    """

    bucket_starts: Array  # 2**n and one more
    fingerprints: Array

    def find(self, hashes: Array) -> tuple[Array, Array]:
        """Look hashes up. Returns, for each hit, the hash's index and the entry."""
        buckets, fingerprints = _split(hashes, len(self.bucket_starts) - 1)
        hits = np.empty((2, 2 * len(hashes) + 64), np.int64)
        count = _find(self, buckets, fingerprints, hits)
        return hits[0, :count], hits[1, :count]


@kernel
def _find(index: HashIndex, buckets: Array, fingerprints: Array, hits: Array) -> int:
    count, last = 0, len(buckets) - 1
    for asked, bucket in enumerate(buckets):
        fetch_row(index.bucket_starts, buckets[min(asked + 2 * AHEAD, last)])
        fetch_row(index.fingerprints, index.bucket_starts[buckets[min(asked + AHEAD, last)]])
        for entry in range(index.bucket_starts[bucket], index.bucket_starts[bucket + 1]):
            if index.fingerprints[entry] == fingerprints[asked] and count < hits.shape[1]:
                hits[0, count], hits[1, count] = asked, entry
                count += 1
    return count


def _split(hashes: Array, buckets: int) -> tuple[Array, Array]:
    rest = 64 - buckets.bit_length()
    return hashes >> rest, (hashes >> (rest - _FINGERPRINT_BITS)).astype(np.uint32)


def hash_index(sorted_hashes: Array) -> HashIndex:
    count = 1 << (len(sorted_hashes) // (2 * _BUCKET_SIZE)).bit_length()
    buckets, fingerprints = _split(sorted_hashes, count)
    starts = np.searchsorted(buckets, np.arange(count + 1)).astype(np.uint32)
    return HashIndex(read_only(starts), read_only(fingerprints))
