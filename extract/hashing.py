"""Hashes of rows of symbols, and numbering things by their hashes.

Rules with equal hashes count as equal. They meet only within a task, so in a billion rules the
chance of a single mistake is under one in a thousand.
"""

import numpy as np

from hiero.base.jit import Array, fetch_row, inline, kernel

from .prefetch import AHEAD

# Indexes store these hashes, so `SEED`, `mix` and `finished` must never change.
SEED = 1
_MULTIPLIER = -0x61C8864680B583EB  # 2**64 / golden ratio, as a signed number
FREE = -1  # a slot of a hash table


@inline
def mix(hashed: int, value: int) -> int:
    hashed = (hashed + value) * _MULTIPLIER
    return hashed ^ (hashed >> 32) & 0xFFFFFFFF


@inline
def finished(hashed: int) -> int:
    return (hashed * _MULTIPLIER >> 1) & (2**63 - 1)


@inline
def row_hash(row: Array) -> int:
    hashed = SEED
    for value in row:
        hashed = mix(hashed, value)
    return finished(hashed)


@kernel
def _hash_rows(rows: Array, hashes: Array) -> None:
    for index in range(len(rows)):
        hashes[index] = row_hash(rows[index])


def row_hashes(rows: Array) -> Array:
    """A hash of 63 bits for each row of int32."""
    hashes = np.empty(len(rows), np.int64)
    _hash_rows(rows, hashes)
    return hashes


def new_slots(entries: int) -> Array:
    return np.full(1 << (2 * entries).bit_length(), FREE, np.int32)


@inline
def home_slot(slots: Array, hashed: int) -> int:
    return (hashed >> 30) & (len(slots) - 1)


@kernel
def _number(hashes: Array, slots: Array, numbers: Array, firsts: Array) -> int:
    count, last = 0, len(hashes) - 1
    for index, hashed in enumerate(hashes):
        fetch_row(slots, home_slot(slots, hashes[min(index + AHEAD, last)]))
        slot = home_slot(slots, hashed)
        while slots[slot] != FREE and hashes[slots[slot]] != hashed:
            slot = (slot + 1) & (len(slots) - 1)
        # Whether it is new is too random for a branch.
        first = slots[slot] = index if slots[slot] == FREE else slots[slot]
        numbers[index], firsts[count] = count, index
        numbers[index] = numbers[first]
        count += first == index
    return count


def numbered(hashes: Array) -> tuple[Array, Array]:
    """A number for each hash, in the order of first appearance; and where each first appears."""
    numbers, firsts = np.empty(len(hashes), np.uint32), np.empty(len(hashes), np.int64)
    return numbers, firsts[: _number(hashes, new_slots(len(hashes)), numbers, firsts)]
