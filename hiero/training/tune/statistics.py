"""Per-hypothesis statistics that add up to corpus BLEU and TER."""

from collections.abc import Sequence

import numpy as np

from hiero.base.jit import Array, allocating_kernel
from hiero.training.tune.ter import fill_edits

ORDER = 4
MATCHES, TOTALS = 0, ORDER  # the first of ORDER columns each; TOTALS is also the length
CLOSEST_LENGTH, EDITS, MEAN_LENGTH, COLUMNS = range(2 * ORDER, 2 * ORDER + 4)


@allocating_kernel
def _fill_ngrams(
    words: Array, offsets: Array, references: Array, bounds: Array, out: Array
) -> None:
    """The references' n-grams form a trie in a hash table; a node is its slot."""
    size = 16
    while size < 2 * ORDER * len(references):
        size *= 2
    keys, limits = np.full(size, -1), np.zeros(size, np.int64)
    seen, stamps = np.zeros(size, np.int64), np.full(size, -1)
    sources = len(bounds) - 1
    for index in range(sources + len(out)):  # the references first, then the hypotheses
        row = index - sources
        text = (
            references[bounds[index] : bounds[index + 1]]
            if row < 0
            else words[offsets[row] : offsets[row + 1]]
        )
        for start in range(len(text)):
            node = size
            for order in range(min(ORDER, len(text) - start)):
                key = node << 32 | text[start + order]
                node = (key * 0x1E3779B97F4A7C15 >> 36) & (size - 1)
                while keys[node] != key and keys[node] >= 0:
                    node = (node + 1) & (size - 1)
                if row >= 0 and keys[node] < 0:
                    break
                seen[node] = seen[node] + 1 if stamps[node] == index else 1
                keys[node], stamps[node] = key, index
                if row < 0:
                    limits[node] = max(limits[node], seen[node])
                elif seen[node] <= limits[node]:
                    out[row, MATCHES + order] += 1
        if row >= 0:
            for order in range(ORDER):
                out[row, TOTALS + order] = max(0, len(text) - order)
            closest = bounds[1]
            for reference in range(1, sources):
                length = bounds[reference + 1] - bounds[reference]
                if (abs(length - len(text)), length) < (abs(closest - len(text)), closest):
                    closest = length
            out[row, CLOSEST_LENGTH] = closest


def statistics(words: Array, offsets: Array, references: Sequence[Array], with_ter: bool) -> Array:
    """One row per hypothesis `words[offsets[h]:offsets[h + 1]]` of one sentence."""
    out = np.zeros((len(offsets) - 1, COLUMNS), np.float32)
    bounds = np.cumsum([0, *map(len, references)])
    _fill_ngrams(words, offsets, np.concatenate(references), bounds, out)
    if with_ter:
        edits = np.full(len(out), np.inf)
        for reference in references:
            fill_edits(words, offsets, reference, edits)
        out[:, EDITS], out[:, MEAN_LENGTH] = edits, bounds[-1] / len(references)
    return out
