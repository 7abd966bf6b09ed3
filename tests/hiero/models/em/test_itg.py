"""The ITG and Model 1 against enumeration, and `hiero align --model itg`."""

import random
from itertools import combinations, permutations, product

import numpy as np
import pytest

import hiero
from hiero.base.arrays import Runs
from hiero.models.em import biparser, itg
from hiero.models.em.biparser import ANY, COUPLE, NOT_A, NOT_B, A, B, C
from hiero.models.em.driver import Driver
from hiero.models.em.word_pairs import Model1, WordPairs, word_start
from hiero.training.align.itg_reach import Reach, reach_of
from tests.helpers import read, run, write
from tests.hiero.models.em.enumerating import check_against, check_rises, shuffle_tables

NO_BEAM = biparser.Beam(10**6, 10**6, 10**6, 0.0)


def learner(sentences, beam=NO_BEAM, threads=1):
    sides = tuple(Runs.of([pair[side] for pair in sentences]) for side in range(2))
    driver = Driver(range(len(sentences)), 1, threads)
    pairs = WordPairs(sides, driver.pairs)
    return driver, pairs, itg.Itg(pairs, [word_start(driver, pairs, at) for at in (0, 1)], beam)


def random_sentences(seed):
    rng = random.Random(seed)
    return [[rng.choices(range(3), k=rng.randint(1, 4)) for _ in "fe"] for _ in range(4)]


def canonical_rules(order, head=ANY):
    """The unary rules of a permutation's one derivation, or None if it has none."""
    if len(order) == 1:
        return [(head, C), (C, COUPLE)]
    for at in reversed(range(1, len(order))):
        for kind, tail, fits in (
            (A, NOT_A, max(order[:at]) < min(order[at:])),
            (B, NOT_B, min(order[:at]) > max(order[at:])),
        ):
            if fits:
                parts = canonical_rules(order[:at]), canonical_rules(order[at:], tail)
                return None if None in parts else [(head, kind), *parts[0], *parts[1]]
    return None


def derivations(model, pairs, pair, source, target):
    for size in range(min(len(source), len(target)) + 1):
        for own, others in product(
            combinations(range(len(source)), size), permutations(range(len(target)), size)
        ):
            if rules := canonical_rules([-1, *others]):
                events = [model.rules + biparser.UNARY_RULES.index(rule) for rule in rules]
                events += [
                    model.couples + pairs.of(pair)[link] for link in zip(own, others, strict=True)
                ]
                for first, words, linked in zip(
                    model.singles, (source, target), (own, others), strict=True
                ):
                    events += [first + word for at, word in enumerate(words) if at not in linked]
                yield events


@pytest.mark.parametrize("seed", range(8))
def test_the_forest_has_each_set_of_links_once(seed):
    _, pairs, model = learner(sentences := random_sentences(seed))
    shuffle_tables(model, seed)
    for pair, sides in enumerate(sentences):
        best, log = check_against(model, pair, list(derivations(model, pairs, pair, *sides)))
        root_rule = model.rules + biparser.UNARY_RULES.index((ANY, best[0].kind))
        assert best[0].log + model.tables.logs[root_rule] == pytest.approx(log)


@pytest.mark.parametrize("side", range(2))
def test_model_1_sums_over_all_links(side):
    _, pairs, _ = learner(sentences := random_sentences(1))
    shuffle_tables(model := Model1(pairs, side), 0)
    for pair, sides in enumerate(sentences):
        events = model.words + (pairs.of(pair).T if side else pairs.of(pair))
        choice = [model.choices + len(sides[1 - side])] * len(events)
        options = [
            [model.from_nothing + word, *row] for word, row in zip(sides[side], events, strict=True)
        ]
        check_against(model, pair, [[*chosen, *choice] for chosen in product(*options)])


@pytest.mark.parametrize("seed", range(4))
def test_the_likelihood_never_falls(seed):
    driver, _, model = learner(random_sentences(seed) + random_sentences(seed + 10))
    check_rises(driver.train(model, 12))


def planted(rng, size):
    """Sample from a grammar in which word w is translated as w, and word 0 by nothing."""
    if size == 1:
        word = rng.randint(1, 12)
        return [word] + [0] * (rng.random() < 0.2), [word]
    cut = rng.randint(1, size - 1)
    left, right = planted(rng, cut), planted(rng, size - cut)
    return left[0] + right[0], right[1] + left[1] if rng.random() < 0.2 else left[1] + right[1]


def test_a_planted_grammar_is_recovered_on_any_number_of_threads():
    rng = random.Random(0)
    sentences, tables = [planted(rng, rng.randint(1, 6)) for _ in range(400)], []
    for threads in (1, 2):
        driver, pairs, model = learner(sentences, itg.BEAM, threads)
        driver.train(model, 5)
        tables.append(model.tables.probabilities)
    assert np.array_equal(*tables)
    couples = tables[0][model.couples :][: len(pairs)]
    assert couples[np.equal(*pairs.words)].sum() > 0.99 * couples.sum()
    assert tables[0][model.singles[0]] == pytest.approx(0.2 / 1.2, abs=0.03)
    for pair, derivation in driver.best_derivations(model):
        source, target = sentences[pair]
        assert [source[i] - target[j] for i, j in itg.links_of(derivation)] == [0] * len(target)


def test_align_writes_links_and_brackets_and_counts_what_is_too_long(tmp_path):
    pairs = ["a b ||| A B", "b c ||| B C", "a c ||| A C", "a ||| A", "b ||| B", "c ||| C"] * 3
    corpus = write(
        tmp_path / "corpus", *pairs, "a b c ||| A C B", "a " * 101 + "||| A", "a de ||| A"
    )
    found = run("align", "--source", corpus, "--model", "itg", "--brackets", tmp_path / "brackets")
    assert found.stdout.splitlines()[-3:] == ["0-0 1-2 2-1", "", "0-0"]
    assert read(tmp_path / "brackets")[-3:] == ["[ a/A < b/B c/C > ]", "", "[ a/A de/ε ]"]
    assert "over 100 words get no links" in found.stderr
    assert "ITG, round 4 of 4: log10 likelihood" in found.stderr
    with pytest.raises(hiero.HieroError, match="only the model itg finds brackets"):
        hiero.align_corpus(corpus, brackets=tmp_path / "brackets")


def test_the_reachable_permutations_are_counted_by_schroeders_numbers():
    for size, count in enumerate((1, 2, 6, 22, 90, 394), 1):
        kinds = [reach_of(set(enumerate(order))) for order in permutations(range(size))]
        assert kinds.count(Reach.BY_WORDS) == count
        assert kinds.count(Reach.INSIDE_OUT) == len(kinds) - count


def test_the_report_of_reach(tmp_path, refusal):
    lines = "0-0 2-5", "0-1 1-1 2-0", "0-0 1-1 2-0", "0-1 1-3 2-0 3-2", "", "0-0 1-1 2-0-P"
    found = run("itg-reach", write(tmp_path / "links", *lines)).stdout.splitlines()
    assert found[0] == "An ITG reaches 3 of 5 alignments: 60.0%"
    assert [line.split()[0] for line in found[1:]] == ["40.0%", "20.0%", "20.0%", "20.0%"]
    assert found[-1].endswith("(line 4)")
    assert "line 1: '0:0' is not a link" in refusal("itg-reach", write(tmp_path / "bad", "0:0"))
