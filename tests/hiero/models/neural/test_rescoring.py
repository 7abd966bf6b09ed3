"""Models with a network, as their users meet them."""

import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

import hiero
from hiero.base.arrays import Runs
from hiero.models.neural.storage import read_arrays, read_network, write_arrays
from hiero.serve import create_app
from hiero.translation.search.shortlist import HOPES, Shortlist, ending_ngrams, guess_totals
from tests.helpers import read, run, without_checksums
from tests.hiero.models.neural import slow_network

LINE, RIGHT = "Sie oft gern dort nie eigen.", "She often gladly there never her."


@pytest.fixture(scope="module")
def model(rescored):
    return hiero.load(rescored / "model")


@pytest.fixture
def copy(rescored, tmp_path):
    return shutil.copytree(rescored / "model", tmp_path / "model")


def network_file(folder):
    return folder / json.loads((folder / "model.json").read_text())["files"]["network"]


def edit(folder, change):
    fields = json.loads((folder / "model.json").read_text())
    change(fields)
    (folder / "model.json").write_text(json.dumps(fields))


def test_the_network_gets_right_what_the_rules_cannot(rescored, model):
    source, right = read(rescored / "test.de"), read(rescored / "test.en")
    assert model.translate(source) == right
    fast = hiero.load(rescored / "model", fast=True).translate(source)
    assert sum(map(str.__eq__, fast, right)) < 20
    assert re.search(r"^with --fast +\d", (rescored / "model/summary.txt").read_text(), re.M)


def test_fast_is_the_model_that_has_no_network_everywhere(rescored, tmp_path):
    plain = hiero.train(
        rescored / "config.toml", tmp_path / "m", overrides={"features": ["paste", "1NT2NT"]}
    )
    folder, source = rescored / "model", read(rescored / "test.de")
    expected = plain.translate(source)
    assert hiero.load(folder, fast=True).weights == plain.weights
    assert (
        run("translate", folder, "--fast", stdin="\n".join(source)).stdout.splitlines() == expected
    )
    answer = (
        create_app(folder, 10_000, fast=True).test_client().post("/translate", json={"q": source})
    )
    assert answer.json["translatedText"] == expected
    assert "neural" not in run("explain", folder, LINE, "--fast").stdout


def test_every_listed_score_is_the_slow_networks(copy):
    edit(copy, lambda fields: fields["rescore"].update(shortlist=4))
    model, (source, target, matrices) = hiero.load(copy), read_network(network_file(copy))
    found = model.decode("Sie oft Unbekanntes dort nie eigen.", 12)
    assert len(found) == 12
    assert [one.score for one in found[1:]] == sorted(
        (one.score for one in found[1:]), reverse=True
    )
    for one in found:
        ids = source.of_sentence(one.source), target.of_sentence(one.words)
        slow = iter(slow_network.scores(matrices, *ids) / np.log(10))
        sizes = [*(len(target.of_word(word)) for word in one.words), 1]
        words = [max(sum(next(slow) for _ in range(size)), -5) for size in sizes]
        assert min(words) == -5
        assert one.features["neural"] == pytest.approx(sum(words), abs=2e-3)
        weighted = sum(model.weights.get(name, 0) * value for name, value in one.features.items())
        assert one.score == pytest.approx(weighted)


def test_nothing_depends_on_the_length_of_the_list_or_on_threads(rescored, model):
    source = read(rescored / "test.de")
    for line in source[:10]:
        assert model.decode(line)[0] == model.decode(line, 700)[0]
    one, three = (
        run(
            "translate",
            rescored / "model",
            "--kbest",
            3,
            "--threads",
            count,
            stdin="\n".join(source),
        )
        for count in (1, 3)
    )
    assert one.stdout == three.stdout
    number, text, features, _ = one.stdout.splitlines()[0].split(" ||| ")
    assert (number, text) == ("0", read(rescored / "test.en")[0])
    assert " neural=-" in features


def test_tags_placeholders_and_terms_hold(model):
    line = "<p>Es <b>oft</b> %s 17 dort %d nie eigen. Er bald nie gern oft eigen.</p>"
    found = model.translate(line, glossary={"bald": "anon"})
    assert re.fullmatch(r"<p>It <b>often</b> %s 17 there %d .*\. He anon [a-z ]*\.</p>", found)
    assert model.translate(["", " ", "."]) == ["", " ", "."]


def test_explain_shows_word_by_word_why_a_rival_lost(model):
    explanation = model.explain(LINE, 20)
    assert explanation.text == RIGHT
    words, scores = zip(*explanation.neural_scores, strict=True)
    assert words == (*explanation.translation.words, "</s>")
    assert sum(scores) * model.weights["neural"] == pytest.approx(
        explanation.whole_sentence["neural"]
    )
    rival = next(
        one for one in explanation.alternatives if one.text == RIGHT.replace("her.", "his.")
    )
    worst, score = min(rival.neural_scores, key=lambda entry: entry[1])
    assert (rival.lost_on[0][0], worst) == ("neural", "his")
    assert f"his {score:.2f}" in str(explanation)
    assert f"{score:.2f}</small>" in explanation.html()


def test_forcing_counts_the_network_too(model):
    assert model.force(LINE, RIGHT).score == pytest.approx(model.decode(LINE)[0].score, abs=1e-3)


def test_translating_loads_nothing_that_trains_a_network(rescored):
    script = "import sys, hiero; hiero.load(sys.argv[1]).translate('Er'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, rescored / "model"], text=True)
    assert "hiero.models.neural.scorer" in loaded
    assert not re.search(r"neural\.(training|trainer|optimizer)|training|jax|torch", loaded)


def changed_array(name, change):
    def damage(path):
        arrays = read_arrays(path)
        write_arrays(path, arrays | {name: change(arrays[name])})

    return damage


def flipped(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize(
    "damage",
    [
        flipped,
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes()[:-200]),
        lambda path: write_arrays(path, {}),
        changed_array("first.query", lambda array: array[1:]),
        changed_array("first.query", lambda array: array * np.nan),
        changed_array("first.query", lambda array: array.astype(object)),
        changed_array("target.embeddings", lambda array: array[0]),
        changed_array("target.ids", lambda array: array + 1),
        changed_array("source.pieces", lambda array: array[:-9]),
        changed_array("source.pieces", lambda array: array[:0]),
    ],
)
def test_a_damaged_network_gets_one_error_and_fast_still_works(copy, refusal, damage):
    without_checksums(copy)  # as in format 2
    damage(path := network_file(copy))
    assert f"{path} is cut short or damaged" in refusal("explain", copy, LINE)
    path.unlink()
    assert hiero.load(copy, fast=True).translate(LINE).startswith("She often")


@pytest.mark.parametrize("seed", range(10))
def test_the_shortlist_finds_the_best_of_many_combinations(seed):
    random = np.random.default_rng(seed)
    candidates = Runs.of(
        [[2 * at + bit for at, bit in enumerate(bits)] for bits in np.ndindex(*[2] * 9)]
    )
    candidates = candidates.select(random.permutation(512))
    worth, others = -random.random(18), random.normal(0, 0.1, 512)
    shortlist = Shortlist(candidates, others, 2.0, 45)
    while len(shortlist.turn):
        chosen = candidates.select(shortlist.turn)
        shortlist.advance(chosen._replace(values=worth[chosen.values]))
    exact, kept = worth[candidates.values].reshape(512, 9).sum(axis=1), ~np.isnan(shortlist.scores)
    assert kept.sum() <= 45 and sorted(shortlist.waiting) == np.flatnonzero(~kept).tolist()
    assert shortlist.scores[kept] == pytest.approx(exact[kept])
    assert kept[np.argmax(others + 2 * exact)]


def test_the_shortlist_ends_when_no_candidate_has_a_chance():
    shortlist = Shortlist(Runs.of([[1, 2], [1, 3], [1, 4]]), np.array([0, -1.0, -9.0]), 1.0, 45)
    for turn in ([0], [1]):
        assert shortlist.turn.tolist() == turn
        shortlist.advance(Runs(np.array([0, 2]), np.array([-1.0, -1.0])))
    assert (len(shortlist.turn), shortlist.waiting.tolist()) == (0, [2])


@pytest.mark.parametrize("seed", range(5))
def test_a_guess_is_the_mean_of_the_longest_known_ngram(seed):
    random = np.random.default_rng(seed)
    lists = [random.integers(4, size=random.integers(1, 8)).tolist() for _ in range(12)]
    offsets, words = Runs.of(lists)
    scores = np.where(np.arange(len(words)) < offsets[2], random.normal(size=len(words)), np.nan)
    ends = [tuple(own[max(0, at - 3) : at + 1]) for own in lists for at in range(len(own))]

    def guess(ngram, is_whole=True):
        known = [
            score
            for end, score in zip(ends[: offsets[2]], scores, strict=False)
            if end[len(end) - len(ngram) :] == ngram
        ]
        if not known:
            return guess(ngram[1:], False)
        return np.mean(known) * (1 if is_whole else HOPES[len(ngram)])

    found = guess_totals(*ending_ngrams(Runs(offsets, words)), offsets, scores)
    assert found == pytest.approx(np.add.reduceat(list(map(guess, ends)), offsets[:-1]))
