import random
from itertools import product

import numpy as np
import pytest

from hiero.base.arrays import Runs
from hiero.models.lexicon.lexicon import Lexicon
from hiero.models.lexicon.regression import associates, fit
from hiero.models.lexicon.tables import stem_of
from hiero.models.lexicon.training import train_lexicon
from tests.helpers import write_corpus

LETTERS = "abcdefghijkl"


@pytest.fixture(scope="module")
def lexicon(tmp_path_factory):
    """Of made-up languages, in which "zu" negates and has no link, and "ja" is at will."""
    choices, pairs = random.Random(0), []
    for _ in range(1500):
        source = choices.sample(LETTERS, 3) + ["cant"] * (choices.random() < 0.2)
        target = [f"{word}o" for word in source] + ["zu"] * (len(source) == 4)
        links = " ".join(f"{at}-{at}" for at in range(len(source)))
        pairs.append((" ".join(source), " ".join(target + ["ja"] * choices.randrange(2)), links))
    folder = tmp_path_factory.mktemp("lexicon")
    *texts, links = write_corpus(folder, pairs)
    train_lexicon(texts, links, folder / "lexicon")
    return Lexicon(folder / "lexicon", ((), ()))


def judged(lexicon, sources, outputs, are_whole=True):
    """`outputs` has a list of translations for each source."""
    runs = [
        Runs.of([stems.of(one) for one in side])
        for stems, side in ((lexicon.source, sources), (lexicon.target, sum(outputs, [])))
    ]
    runs = [one._replace(values=one.values.astype(np.int32)) for one in runs]
    return lexicon.judge(runs[0], np.array(list(map(len, outputs))), runs[1], are_whole)


def slow_totals(lexicon, source, target):
    tables, totals = lexicon.tables, np.zeros(5)
    source, target = (list(dict.fromkeys(side)) for side in (source, target))
    names = lexicon.target.names
    forward, backward = lexicon.weights(source, names)
    present = [at for at, name in enumerate(names) if name in target]
    sides = [(2, tables.target, at, forward[:, at].sum()) for at in present]
    sides += [
        (3, tables.source, stem, backward[at, present].clip(0).sum())
        for at, stem in enumerate(lexicon.source.of(source))
        if stem >= 0
    ]
    for column, side, stem, evidence in sides:
        bits = (evidence < side.limits[stem]).sum()
        totals[column] += max(bits - 2, 0)
        totals[4] += side.is_key[stem] * max(bits - 3, 0)
    for at in range(len(names)):
        log_odds = tables.target.biases[at] + forward[:, at].sum()
        if at in present:
            totals[0] += log_odds
        elif forward[:, at].any() or backward[:, at].any():
            totals[1] += max(log_odds, 0)
            totals[4] += tables.target.is_needed[at] * max(log_odds + 1, 0)
    return totals


def test_verdicts_are_those_of_a_plain_sum(lexicon):
    choices = random.Random(1)
    sides = [*LETTERS, "cant", "new", ","], [*lexicon.target.names, "neu", "!"]
    sources = [choices.choices(sides[0], k=choices.randint(1, 5)) for _ in range(60)]
    outputs = [
        [choices.choices(sides[1], k=choices.randrange(7)) for _ in range(choices.randrange(4))]
        for _ in sources
    ]
    expected = [
        slow_totals(lexicon, f, e) for f, own in zip(sources, outputs, strict=True) for e in own
    ]
    assert judged(lexicon, sources, outputs).totals == pytest.approx(np.array(expected), abs=1e-4)
    of_rules = judged(lexicon, sources, outputs, are_whole=False).totals
    assert of_rules[:, 2:4] == pytest.approx(np.array(expected)[:, 2:4])


def test_a_negation_without_links_is_found_to_matter_and_a_free_word_not(lexicon):
    plain, negated = ["a", "b", "c"], ["a", "b", "c", "cant"]
    words = ["ao", "bo", "co"]
    outputs = [
        [words, [*words, "ja"], [*words, "zu"]],
        [[*words, "canto", "zu"], [*words, "canto"]],
    ]
    faults = judged(lexicon, [plain, negated], outputs).totals[:, -1]
    assert (faults > 0).tolist() == [False, False, True, False, True]
    assert lexicon.target.is_key("zu") and not lexicon.target.is_key("ja")


def test_stems_ignore_case_and_endings():
    assert stem_of("Keinen") == stem_of("keine") != stem_of("kein")
    assert stem_of("doesn't") == stem_of("Won't")
    assert {stem_of(word) for word in ("<number>", ",", "12")} == {""}


def random_sets(choices, size):
    return [sorted(choices.sample(range(size), choices.randint(1, 3))) for _ in range(300)]


def test_associates_are_the_stems_with_a_high_likelihood_ratio():
    choices = random.Random(2)
    given = random_sets(choices, 8)
    predicted = [
        sorted({*own[:1], *more}) for own, more in zip(given, random_sets(choices, 8), strict=True)
    ]
    expected = set()
    for g, p in product(range(8), repeat=2):
        table = np.zeros((2, 2))
        for own, theirs in zip(given, predicted, strict=True):
            table[int(g in own), int(p in theirs)] += 1
        chance = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
        ratio = 2 * (table * np.log(np.maximum(table, 1e-9) / chance)).sum()
        if ratio >= 8 and table[1, 1] > chance[1, 1]:
            expected.add(g << 32 | p)
    pairs_with = Runs.of([[at for at, own in enumerate(given) if g in own] for g in range(8)])
    runs = Runs.of(predicted)
    assert set(associates(pairs_with, runs, np.bincount(runs.values)).tolist()) == expected != set()


def test_the_regressions_reach_the_chances_that_made_the_data():
    choices, given, predicted = random.Random(3), [], []
    for _ in range(4000):
        given.append([choices.randrange(3)])
        predicted.append([0] * (choices.random() < (0.9, 0.4, 0.1)[given[-1][0]]))
    biases, weights = np.array([-2.0]), np.zeros(2)  # the third stem has no feature
    order = np.tile(np.arange(len(given)), 5)
    fit(
        Runs.of(given),
        Runs.of(predicted),
        Runs.of([[0], [0], []]),
        np.zeros(3),
        (biases, weights),
        order,
    )
    assert 1 / (1 + np.exp(-biases - [*weights, 0])) == pytest.approx([0.9, 0.4, 0.1], abs=0.04)
