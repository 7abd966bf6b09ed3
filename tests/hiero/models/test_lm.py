import math
import random
from collections import Counter

import kenlm
import pytest

import hiero
from hiero.base.lines import Lines
from hiero.base.settings import LmSettings
from hiero.models.lm import training
from hiero.models.lm.classes import induce_classes
from hiero.models.lm.loading import LanguageModel
from tests.helpers import run, write


def entries(path):
    rows = [line.split("\t") for line in Lines(path)]
    return {row[1]: [float(value) for value in (row[0], *row[2:])] for row in rows if len(row) > 1}


def test_equals_lmplz(shared, tmp_path):
    folder = shared / "reference/lmplz"
    run(
        "lm",
        folder / "text.en",
        "--order",
        4,
        "--output",
        tmp_path / "arpa",
        "--binary",
        tmp_path / "bin",
    )
    ours, theirs = entries(tmp_path / "arpa"), entries(folder / "lm.arpa.gz")
    assert ours.keys() == theirs.keys()
    assert (
        max(abs(a - b) for key in theirs for a, b in zip(ours[key], theirs[key], strict=True))
        < 1e-4
    )
    models = kenlm.Model(str(tmp_path / "bin")), kenlm.Model(str(folder / "lm.probing"))
    for line in list(Lines(shared / "data/multi30k/dev.en.gz"))[:300]:
        mine, reference = (
            [score for entry in model.full_scores(line) for score in entry] for model in models
        )
        assert mine == pytest.approx(reference, abs=1e-4)


@pytest.mark.parametrize("order", range(1, 7))
def test_probabilities_sum_to_one_in_both_forms(tmp_path, order):
    rng = random.Random(order)
    lines = [" ".join(rng.choices("aabcdé", k=rng.randint(0, 7))) for _ in range(60)]
    hiero.estimate_lm(
        write(tmp_path / "text", *lines), tmp_path / "arpa", binary=tmp_path / "bin", order=order
    )
    binary, arpa = kenlm.Model(str(tmp_path / "bin")), LanguageModel(tmp_path / "arpa")
    for line in lines[:10]:
        assert arpa.score(line.split()) == pytest.approx(binary.score(line), abs=1e-4)
        last = [
            list(binary.full_scores(f"{line} {word}", eos=False))[-1][0]
            for word in [*"abcdé?", "</s>"]
        ]
        assert sum(10**score for score in last) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("lines", [["a b", "b c", "c", "a"], ["a b c"] * 50])
def test_tiny_text_or_no_singletons_gets_fixed_discounts(tmp_path, caplog, lines):
    hiero.estimate_lm(write(tmp_path / "text", *lines), tmp_path / "lm")
    assert "fixed discounts" in caplog.text
    model = LanguageModel(tmp_path / "lm")
    assert -math.inf < model.score(["c", "b", "a"]) < model.score(lines[0].split()) < 0


def test_marks_in_the_text_are_ordinary_words(tmp_path):
    for name, words in (("marks", ["<s>", "</s>", "<unk>", "\\[x]"]), ("plain", list("pqrs"))):
        text = write(tmp_path / "text", " ".join(words), f"a {words[1]} b")
        hiero.estimate_lm(text, binary=tmp_path / name)
    marks, plain = LanguageModel(tmp_path / "marks"), LanguageModel(tmp_path / "plain")
    assert marks.score(["</s>", "<s>", "<unk>", "\\[x]"]) == pytest.approx(
        plain.score(list("qprs"))
    )


def likelihood(lines, classes):
    tags = ["end"] + [tag for line in lines for tag in [*map(classes.get, line.split()), "end"]]
    pairs, singles = Counter(zip(tags, tags[1:], strict=False)), Counter(tags[1:])
    return sum(n * math.log(n) for n in pairs.values()) - 2 * sum(
        n * math.log(n) for n in singles.values()
    )


@pytest.mark.parametrize("seed", range(4))
def test_no_single_move_improves_the_classes(seed):
    rng = random.Random(seed)
    lines = [" ".join(rng.choices("aabbcdefghij", k=rng.randint(1, 6))) for _ in range(40)]
    classes = induce_classes(lines, 3)
    moves = [likelihood(lines, classes | {word: other}) for word in classes for other in range(3)]
    assert max(moves) <= likelihood(lines, classes) + 1e-6


@pytest.mark.parametrize("order", range(2, 7))
def test_a_quantised_model_finds_the_same_ngrams_with_nearly_their_scores(
    tmp_path, monkeypatch, order
):
    rng, words = random.Random(order), [f"w{number}é" for number in range(300)]
    shares = [1 / rank**1.5 for rank in range(1, 301)]
    lines = [" ".join(rng.choices(words, shares, k=rng.randint(0, 12))) for _ in range(3300)]
    text, settings = [write(tmp_path / "text", *lines[:3000])], LmSettings(order=order)
    monkeypatch.setattr(training, "MOST_NGRAMS", 0)
    training.estimate_word_lm(text, tmp_path / "hashed", settings)
    monkeypatch.setattr(training, "MOST_HASHED", 0)
    training.estimate_word_lm(text, tmp_path / "trie", settings)
    assert (tmp_path / "trie").stat().st_size < (tmp_path / "hashed").stat().st_size / 2
    hashed, trie = (LanguageModel(tmp_path / name).kenlm for name in ("hashed", "trie"))
    for line in [*lines[2900:], "w1é new w2é"]:
        for exact, found in zip(hashed.full_scores(line), trie.full_scores(line), strict=True):
            assert found[1:] == exact[1:]
            assert found[0] == pytest.approx(exact[0], abs=0.025)
