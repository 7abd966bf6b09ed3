import math
import random
from collections import Counter

import numpy as np
import pytest

import hiero
from hiero.translation.search.mbr import agreements
from tests.helpers import write


def slow_agreement(words, lists, posteriors):
    def ngrams(words, n):
        return Counter(tuple(words[i : i + n]) for i in range(len(words) - n + 1))

    def expected(measure):
        return sum(p * measure(other) for p, other in zip(posteriors, lists, strict=True))

    gain = min(0, 1 - expected(len) / max(len(words), 1))
    for n in (1, 2, 3, 4):
        own = ngrams(words, n)
        matches = sum(
            min(own[gram], expected(lambda other, g=gram: ngrams(other, len(g))[g])) for gram in own
        )
        gain += math.log((matches + 0.1) / (own.total() + 0.1)) / 4
    return gain


@pytest.mark.parametrize("seed", range(10))
def test_agreements_equal_the_obvious_version(seed):
    rng = random.Random(seed)
    lists = [rng.choices(range(3), k=rng.randint(0, 8)) for _ in range(7)]
    posteriors = np.random.default_rng(seed).dirichlet(np.ones(7))
    found = agreements(
        np.array(sum(lists, []), np.int32), np.cumsum([0, *map(len, lists)]), posteriors
    )
    assert found == pytest.approx([slow_agreement(words, lists, posteriors) for words in lists])


def test_the_consensus_comes_first_with_its_own_score_and_derivation(tmp_path):
    targets = {"p q r s": 0, "w x y a": -0.1, "w x y z": -0.2, "b x y z": -0.3}
    grammar = write(
        tmp_path / "g", *(f"[X] ||| f ||| {text} ||| F={score}" for text, score in targets.items())
    )
    decoder = hiero.Decoder(
        grammar, {"F": 1, "PassThrough": -9}, settings=hiero.DecodeSettings(mbr=4)
    )
    for count in (1, 2, 3, 4, 9):
        found = decoder.decode("f", count)
        assert [entry.text for entry in found] == ["w x y z", "p q r s", "w x y a", "b x y z", "f"][
            :count
        ]
        assert all(entry.derivation.children[0].rule.target == entry.words for entry in found)
        assert found[0].score == pytest.approx(-0.2)
