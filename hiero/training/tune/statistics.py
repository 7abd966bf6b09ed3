"""Per-hypothesis statistics that add up to corpus BLEU, TER and chrF."""

from collections.abc import Sequence

import numpy as np

from hiero.base.jit import Array, allocating_kernel
from hiero.base.ngrams import ORDER, number_ngrams
from hiero.training.tune.ter import fill_edits

MATCHES, TOTALS = 0, ORDER  # the first of ORDER columns each; TOTALS is also the length
CLOSEST_LENGTH, EDITS, MEAN_LENGTH = range(2 * ORDER, 2 * ORDER + 3)
# The two sums of `letters.py`, and the second of them times chrF's share of the objective.
LETTER_MATCHES, LETTER_TOTAL, LETTER_SHARE, COLUMNS = range(2 * ORDER + 3, 2 * ORDER + 7)


@allocating_kernel
def _fill_matches(ngrams: Array, count: int, offsets: Array, out: Array) -> None:
    """Count each hypothesis's clipped n-gram matches. The texts before those are the references."""
    limits, seen = np.zeros(count, np.int32), np.zeros(count, np.int32)
    last_text = np.full(count, -1, np.int32)  # the text that `seen` has counted in
    references = len(offsets) - 1 - len(out)
    for text in range(len(offsets) - 1):
        for start in range(offsets[text], offsets[text + 1]):
            for order in range(min(ORDER, offsets[text + 1] - start)):
                ngram = ngrams[start, order]
                seen[ngram] = seen[ngram] + 1 if last_text[ngram] == text else 1
                last_text[ngram] = text
                if text < references:
                    limits[ngram] = max(limits[ngram], seen[ngram])
                elif seen[ngram] <= limits[ngram]:
                    out[text - references, MATCHES + order] += 1


def statistics(words: Array, offsets: Array, references: Sequence[Array], with_ter: bool) -> Array:
    """One row per hypothesis `words[offsets[h]:offsets[h + 1]]` of one sentence."""
    out = np.zeros((len(offsets) - 1, COLUMNS), np.float32)
    bounds = np.cumsum([0, *map(len, references)])
    texts = np.concatenate([*references, words]), np.append(bounds[:-1], bounds[-1] + offsets)
    _fill_matches(*number_ngrams(*texts), texts[1], out)
    lengths, reference_lengths = np.diff(offsets)[:, None], np.sort(np.diff(bounds))
    out[:, TOTALS : TOTALS + ORDER] = np.maximum(lengths - np.arange(ORDER), 0)
    out[:, CLOSEST_LENGTH] = reference_lengths[abs(reference_lengths - lengths).argmin(axis=1)]
    if with_ter:
        edits = np.full(len(out), np.inf)
        for reference in references:
            fill_edits(words, offsets, reference, edits)
        out[:, EDITS], out[:, MEAN_LENGTH] = edits, bounds[-1] / len(references)
    return out
