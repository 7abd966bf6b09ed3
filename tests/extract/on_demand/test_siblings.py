"""The count of an initial pair's rules, against the extractor's list of them."""

import random

import numba
import numpy as np
import pytest

from hiero.engines.extract import corpus
from hiero.engines.extract.chiang import occurrences
from hiero.engines.extract.on_demand import siblings


@numba.njit
def counts_of(tokens, limits, pairs, gaps, out):
    for index, pair in enumerate(pairs):
        out[index] = siblings.count_siblings(tokens, limits, pair, gaps)


def random_sentence_pair(rng, length):
    """Links near the diagonal, with many words left out, give the most phrase pairs."""
    links = {
        (at, min(max(at + rng.choice([0, 0, 0, 1, -1, 2]), 0), length - 1))
        for at in rng.choices(range(length), k=rng.randint(length // 2, length))
    }
    text = corpus.Text(np.zeros(length, np.int32), np.array([0, length]))
    return corpus.build_corpus(text, text, tuple(np.array(sorted(links)).T.copy()), (None, None), 1)


@pytest.mark.parametrize("seed", range(100))
def test_a_pair_has_as_many_rules_as_the_extractor_lists(seed):
    rng = random.Random(seed)
    limits = occurrences.Limits(
        max_phrase=rng.choice([4, 10, 30]),
        max_symbols=rng.choice([2, 3, 5, 7]),
        max_gaps=rng.choice([0, 1, 2, 2]),
        min_gap=rng.choice([1, 1, 2]),
        loose=rng.random() < 0.7,
        adjacent_gaps=rng.random() < 0.5,
    )
    text = random_sentence_pair(rng, rng.choice([8, 14, 34]))
    found = occurrences.find_occurrences(text, limits, np.arange(1), 1000)[::7]
    pairs, counts = np.zeros(len(found), occurrences.PAIR), np.zeros(len(found), np.int64)
    for side, first, end in (("source", "start", "end"), ("target", "left", "right")):
        pairs[first] = found[side]["start"]
        pairs[end] = found[side]["start"] + found[side]["length"]
    counts_of(text.source.tokens, limits, pairs, siblings.new_gaps(), counts)
    assert len(counts) and counts.tolist() == found["siblings"].tolist()
