"""TER's edit count (Snover et al. 2006), compiled, for the many hypotheses of tuning.

Shifts are chosen greedily with tercom's limits and tie-breaking, so counts equal sacrebleu's
except on long sentences, where sacrebleu narrows its search and this does not.
"""

import numpy as np

from hiero.base.jit import Array, allocating_kernel

_MAX_LENGTH, _MAX_DISTANCE, _MAX_TRIALS = 10, 50, 1000


@allocating_kernel
def _distance(words: Array, reference: Array, table: Array) -> int:
    for row in range(len(words)):
        for column in range(len(reference)):
            paired = table[row, column] + (words[row] != reference[column])
            skipped = min(table[row, column + 1], table[row + 1, column]) + 1
            table[row + 1, column + 1] = min(paired, skipped)
    return int(table[len(words), len(reference)])


@allocating_kernel
def _trace(words: Array, reference: Array, table: Array) -> tuple[Array, Array, Array]:
    """Where words go to follow each prefix of the reference, and both sides' matched words."""
    slots = np.zeros(len(reference) + 1, np.int64)
    right, found = np.zeros(len(words), np.bool_), np.zeros(len(reference), np.bool_)
    row, column = len(words), len(reference)
    while column:
        same = row > 0 and words[row - 1] == reference[column - 1]
        slots[column] = row
        if row and table[row, column] == table[row - 1, column - 1] + (not same):
            row, column = row - 1, column - 1
            right[row] = found[column] = same
        elif row and table[row, column] == table[row - 1, column] + 1:
            row -= 1
        else:
            column -= 1
    return slots, right, found


@allocating_kernel
def _move(words: Array, start: int, length: int, slot: int, out: Array) -> None:
    landing = slot - length if slot > start + length else min(slot, len(words) - length)
    for position in range(len(words)):
        rest = position if position < landing else position - length
        if landing <= position < landing + length:
            out[position] = words[start + position - landing]
        else:
            out[position] = words[rest if rest < start else rest + length]


@allocating_kernel
def _best_shift(words: Array, reference: Array, table: Array) -> tuple[tuple[int, ...], int]:
    """(Gain, length, -start, -slot) of the best shift, and the number of shifts tried."""
    before = _distance(words, reference, table)
    slots, right, found = _trace(words, reference, table)
    best, trials, moved = (0, 0, 0, 0), 0, np.empty_like(words)
    for start in range(len(words)):
        for origin in range(
            max(0, start - _MAX_DISTANCE), min(len(reference), start + _MAX_DISTANCE + 1)
        ):
            all_right = all_found = True
            for last in range(min(_MAX_LENGTH, len(words) - start, len(reference) - origin)):
                if words[start + last] != reference[origin + last] or trials >= _MAX_TRIALS:
                    break
                all_right &= right[start + last]
                all_found &= found[origin + last]
                if all_right or all_found or start < slots[origin + 1] <= start + last + 1:
                    continue
                for prefix in range(origin, origin + last + 2):
                    if prefix == origin or slots[prefix] != slots[prefix - 1]:
                        _move(words, start, last + 1, slots[prefix], moved)
                        gain = before - _distance(moved, reference, table)
                        trials += 1
                        shift = gain, last + 1, -start, -slots[prefix]
                        best = shift if shift > best else best
    return best, trials


@allocating_kernel
def fill_edits(words: Array, offsets: Array, reference: Array, out: Array) -> None:
    """Lower each hypothesis' entry in `out` to its edits against this reference."""
    for index in range(len(out)):
        current = words[offsets[index] : offsets[index + 1]].copy()
        table = np.empty((len(current) + 1, len(reference) + 1), np.int64)
        table[0, :], table[:, 0] = np.arange(len(reference) + 1), np.arange(len(current) + 1)
        shifts = trials = 0
        while True:
            (gain, length, start, slot), tried = _best_shift(current, reference, table)
            trials += tried
            if gain <= 0 or trials >= _MAX_TRIALS:
                break
            _move(current.copy(), -start, length, -slot, current)
            shifts += 1
        out[index] = min(out[index], shifts + _distance(current, reference, table))
