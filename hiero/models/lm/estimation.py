"""Interpolated modified Kneser-Ney (Chen and Goodman 1998), with the conventions of lmplz."""

from collections.abc import Iterable

import numpy as np

from hiero.base.jit import Array
from hiero.models.grammar.escaping import escape_for_lm
from hiero.models.lm.ngrams import Estimate, Level, Ngrams
from hiero.text.corpus.vocabulary import Vocabulary

SPECIAL_WORDS = ("<unk>", "<s>", "</s>")
_BEGIN, _END = 1, 2
_FIXED_DISCOUNTS = (0.0, 0.5, 1.0, 1.5)


def _with_boundaries(lines: Iterable[str]) -> tuple[list[str], Array]:
    vocabulary = Vocabulary()
    words, offsets = vocabulary.encode(lines)
    sentences = np.arange(len(offsets) - 1)
    text = np.full(len(words) + 2 * len(sentences), _END, np.int32)
    text[offsets[:-1] + 2 * sentences] = _BEGIN
    text[np.arange(len(words)) + np.repeat(2 * sentences + 1, np.diff(offsets))] = words + len(
        SPECIAL_WORDS
    )
    return [*SPECIAL_WORDS, *map(escape_for_lm, vocabulary)], text


def _count(text: Array, size: int, order: int) -> list[Ngrams]:
    """Count the n-grams of each length up to `order`.

    Below the top order these are continuation counts, of distinct words before, except after <s>.
    """
    zeros = np.zeros(size, np.int64)
    levels = [Ngrams(zeros, zeros, np.arange(size), np.bincount(text, minlength=size))]
    opens_sentence = levels[0].words == _BEGIN
    ends, ids = np.arange(len(text)), text  # where each n-gram occurrence ends, and its index
    id_at = text.astype(np.int64)
    for _ in range(1, order):
        extends = text[ends] != _END
        ends = ends[extends] + 1
        keys = ids[extends].astype(np.int64) * size + text[ends]
        keys, ids, counts = np.unique(keys, return_inverse=True, return_counts=True)
        suffixes = np.empty(len(keys), np.int64)
        suffixes[ids] = id_at[ends]
        id_at[ends] = ids
        shorter = levels[-1].counts
        shorter[~opens_sentence] = np.bincount(suffixes, minlength=len(shorter))[~opens_sentence]
        levels.append(Ngrams(keys // size, suffixes, (keys % size).astype(np.int32), counts))
        opens_sentence = opens_sentence[levels[-1].contexts]
    levels[0].counts[_BEGIN] = 0
    return levels


def _discounts(counts: Array) -> tuple[float, ...] | None:
    times = np.bincount(np.minimum(counts, 5), minlength=6).tolist()
    if not all(times[1:4]):
        return None
    scale = times[1] / (times[1] + 2 * times[2])
    discounts = (0.0, *(k - (k + 1) * scale * times[k + 1] / times[k] for k in (1, 2, 3)))
    return discounts if all(0 < discounts[k] <= k for k in (1, 2, 3)) else None


def estimate(lines: Iterable[str], order: int) -> Estimate:
    """Estimate an n-gram model of `lines`, which must not be empty."""
    vocabulary, text = _with_boundaries(lines)
    lower = np.array([1 / (len(vocabulary) - 1)])  # uniform over all but <s>
    levels: list[Level] = []
    fixed = []
    for length, ngrams in enumerate(_count(text, len(vocabulary), order), 1):
        discounts = _discounts(ngrams.counts)
        fixed += [length] * (discounts is None)
        taken = np.array(discounts or _FIXED_DISCOUNTS)[np.minimum(ngrams.counts, 3)]
        totals = np.bincount(ngrams.contexts, ngrams.counts, len(lower))
        reserved = np.bincount(ngrams.contexts, taken, len(lower)) / np.maximum(totals, 1)
        if levels:
            levels[-1].backoffs[totals > 0] = np.log10(reserved[totals > 0])
        own = (ngrams.counts - taken) / totals[ngrams.contexts]
        lower = own + reserved[ngrams.contexts] * lower[ngrams.suffixes]
        logs = np.minimum(np.log10(lower), 0).astype(np.float32)
        levels.append(Level(ngrams, logs, np.zeros_like(logs)))
    return Estimate(vocabulary, levels, fixed)
