"""chrF (Popović 2015) as two sums, so that an optimiser can raise it.

With the n-grams of all lengths counted together, chrF is 5 × matches / (4 × the reference's
n-grams + the output's). sacrebleu averages over the lengths, which gives a little less.
"""

from collections.abc import Sequence

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array, allocating_kernel, wide

_LONGEST, _RECALL_WEIGHT = 6, 4  # letters of an n-gram, and beta squared
_MIXER = 0x1E3779B97F4A7C15


def letters_of(texts: Sequence[str]) -> Runs:
    values = np.frombuffer("".join(texts).encode("utf-32-le", "surrogatepass"), np.int32)
    return Runs(np.cumsum([0, *map(len, texts)]), values)


@allocating_kernel
def _count(letters: Array, offsets: Array, out: Array) -> None:
    """Count each text's n-grams, and those that the first text has too, in a table of hashes."""
    size = 64
    while size < 4 * _LONGEST * offsets[1]:
        size *= 2
    keys, limits = np.zeros(size, np.int64), np.zeros(size, np.int32)
    seen, last_text = np.zeros(size, np.int32), np.zeros(size, np.int32)
    for text in range(len(out)):
        for start in range(offsets[text], offsets[text + 1]):
            key, end = 1, min(start + _LONGEST, offsets[text + 1])
            out[text, 1] += end - start
            for place in range(start, end):
                key = ((key ^ (key >> 29)) + wide(letters[place])) * _MIXER
                slot = (key >> 32) & (size - 1)
                while limits[slot] and keys[slot] != key:
                    slot = (slot + 1) & (size - 1)
                if text == 0:
                    keys[slot], limits[slot] = key, limits[slot] + 1
                elif not limits[slot]:
                    break  # nor does it have any longer one
                else:
                    seen[slot] = seen[slot] + 1 if last_text[slot] == text else 1
                    last_text[slot] = text
                    out[text, 0] += seen[slot] <= limits[slot]


def chrf_sums(hypotheses: Runs, references: Sequence[Array]) -> Array:
    """Give each hypothesis chrF's numerator and denominator, against its best reference."""
    found = []
    for reference in references:
        letters = np.concatenate([reference, hypotheses.values])
        counts = np.zeros((hypotheses.size + 1, 2), np.int64)
        _count(letters, np.append(0, len(reference) + hypotheses.offsets), counts)
        found.append(counts[1:] * [1 + _RECALL_WEIGHT, 1] + [0, _RECALL_WEIGHT * counts[0, 1]])
    sums = np.array(found)
    best = (sums[..., 0] / np.maximum(sums[..., 1], 1)).argmax(axis=0)
    return sums[best, np.arange(hypotheses.size)]  # type: ignore[no-any-return]
