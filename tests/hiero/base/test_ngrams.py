import random

import numpy as np
import pytest

from hiero.base.arrays import Runs
from hiero.base.ngrams import ORDER, number_ngrams


@pytest.mark.parametrize("seed", range(10))
def test_ngrams_share_a_number_only_if_they_are_equal(seed):
    rng = random.Random(seed)
    sentences = [rng.choices([-1, 0, 1, 2, 2**31 - 1], k=rng.randint(0, 9)) for _ in range(40)]
    known, expected = {}, []
    for words in sentences:
        for start in range(len(words)):
            ngrams = [tuple(words[start:][:n]) for n in range(1, ORDER + 1)][: len(words) - start]
            row = [known.setdefault(ngram, len(known)) for ngram in ngrams]
            expected.append(row + [-1] * (ORDER - len(row)))
    offsets, words = Runs.of(sentences)
    numbers, count = number_ngrams(words.astype(np.int32), offsets)
    assert (numbers.tolist(), count) == (expected, len(known))
