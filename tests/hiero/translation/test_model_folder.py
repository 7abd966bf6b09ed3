"""What a model's folder holds, and what stays outside it."""

import json
import os
import random
import shutil

import pytest

import hiero
from hiero.base.settings import LmSettings
from hiero.models.lm import training
from hiero.models.lm.loading import LanguageModel
from hiero.translation.model_folder.cache import cache_of, size_of
from tests.helpers import ROOT, read, run, write


def test_stored_rules_and_rules_on_demand_make_the_same_model(small, tmp_path):
    features = {"features": ["hierarch", "paste", "1NT2NT", "glue2", "linear", "relative"]}
    plain = {"lexicon": False, "memory": False}  # stored rules get less from these
    on_demand = hiero.train(small, tmp_path / "a", overrides=features | {"model": plain})
    stored = hiero.train(
        small, tmp_path / "b", overrides=features | {"model": plain | {"rules": "stored"}}
    )
    assert stored.weights.items() < on_demand.weights.items()
    for line in read(tmp_path / "test.de"):
        assert list(on_demand.decode(line, 20)) == list(stored.decode(line, 20))
        assert on_demand.decode(line)[0].alignment == stored.decode(line)[0].alignment
    assert run("export", tmp_path / "a").stdout == run("export", tmp_path / "b").stdout != ""
    assert size_of(tmp_path / "a") < size_of(tmp_path / "b") / 2


def test_the_cache_is_apart_and_can_be_cleared(small, tmp_path, refusal):
    said = run("train", small, "--output", tmp_path / "m").stderr
    assert f"cached in {tmp_path / 'm.cache'}; `hiero clean" in said
    manifest = json.loads((tmp_path / "m/model.json").read_text())
    files = {
        path.relative_to(tmp_path / "m").as_posix() for path in (tmp_path / "m").rglob("[!.]*")
    }
    assert files == {"model.json", "summary.txt", "parts", *manifest["files"].values()}
    before = hiero.load(tmp_path / "m").translate(read(tmp_path / "test.de"))
    assert "removed" in run("clean", tmp_path / "m").stderr
    assert not (tmp_path / "m.cache").exists()
    assert hiero.load(tmp_path / "m").translate(read(tmp_path / "test.de")) == before
    assert "there is no cache" in run("clean", tmp_path / "m").stderr
    (tmp_path / "m.cache").mkdir()
    mine = write(tmp_path / "m.cache/notes", "mine")
    assert "nothing was overwritten" in refusal("clean", tmp_path / "m")
    assert "nothing was overwritten" in refusal("train", small, "--output", tmp_path / "m")
    assert mine.exists()


def test_the_cache_goes_to_the_users_folder_if_it_cannot_be_beside_the_model(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert cache_of(tmp_path / "m").parent == tmp_path / "home/hiero-mt"


def test_training_again_leaves_no_old_part_and_mends_a_damaged_one(small, tmp_path):
    hiero.train(small, tmp_path / "m")
    parts = len(list((tmp_path / "m/parts").iterdir()))
    next((tmp_path / "m/parts").glob("grammar-*")).write_bytes(b"broken")
    model = hiero.train(small, tmp_path / "m", overrides={"lm": {"order": 2}})
    assert len(list((tmp_path / "m/parts").iterdir())) == parts
    assert model.translate("Zug") == "Train"


def test_info_tells_what_a_model_is(demo):
    info = json.loads(run("info", demo / "model", "--json").stdout)
    assert (info["format"], info["source_language"], info["target_language"]) == (3, "de", "en")
    assert (info["corpus"]["pairs"], info["lessons"], info["rules"]["kind"]) == (
        1200,
        0,
        "on-demand",
    )
    assert info["features"] == hiero.load(demo / "model").weights
    assert f"{info['dev']['score']:.2f}" in (demo / "model/summary.txt").read_text()
    assert 2 * info["bytes"]["total"] == sum(info["bytes"].values()) == 2 * size_of(demo / "model")
    printed = run("info", demo / "model").stdout
    assert all(part in printed for part in ("de to en", "1,200 pairs", "class_lm", "model.cache"))


def test_info_reads_a_model_of_format_1(tmp_path):
    old = shutil.copytree(ROOT / "tests/fixtures/format-1/model", tmp_path / "old")
    assert "dev score    not recorded" in run("info", old).stdout
    write(
        old / "summary.txt",
        "corpus       1,200 pairs, 9,000 source words, 3 pairs dropped",
        "model        77 rules, 0.2 MB",
        "dev BLEU     41.50, from 30.00 untuned",
    )
    info = json.loads(run("info", old, "--json").stdout)
    assert (info["format"], info["rules"]) == (1, {"kind": "stored", "count": 77})
    assert (info["corpus"]["pairs"], info["dev"]["score"]) == (1200, 41.5)


@pytest.mark.parametrize("role", ["grammar", "lm", "class_lm"])
def test_any_damage_to_a_packed_part_is_one_clear_error(demo, tmp_path, refusal, role):
    folder = shutil.copytree(demo / "model", tmp_path / "m")
    (path,) = (folder / "parts").glob(f"{role}-*")
    whole, rng = path.read_bytes(), random.Random(0)
    changed = [
        whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :]
        for at in rng.sample(range(64, len(whole)), 8)
    ]
    for data in (*changed, whole[:-1], whole[: len(whole) // 2], whole[:36]):
        path.write_bytes(data)
        message = refusal("translate", folder)
        assert path.name in message and "copy it again" in message


@pytest.mark.parametrize("order", [1, 2, 5])
def test_a_packed_language_model_scores_as_kenlms_own_file(demo, tmp_path, monkeypatch, order):
    texts, settings = [demo / "train.en"], LmSettings(order=order)
    training.estimate_word_lm(texts, tmp_path / "packed", settings)
    monkeypatch.setattr(training, "MOST_NGRAMS", 0)
    training.estimate_word_lm(texts, tmp_path / "large", settings)
    assert (tmp_path / "large").read_bytes().startswith(b"mmap lm")
    assert size_of(tmp_path / "packed") < size_of(tmp_path / "large") / 2
    packed, large = LanguageModel(tmp_path / "packed"), LanguageModel(tmp_path / "large")
    for line in read(demo / "test.en"):
        assert packed.score(line.split()) == large.score(line.split())


@pytest.mark.parametrize("tokenized", [False, True])
def test_a_dictionary_fills_gaps_and_forces_nothing(demo, tmp_path, tokenized):
    entries = ["Kanu\tcanoe", "Rucksack\tcamping bag", "auf gut Glück\tat random", "Zug\tdraught"]
    overrides = {
        "data": {"dictionary": write(tmp_path / "words.tsv", *entries)},
        "text": {"tokenized": tokenized},
        "tune": {"iterations": 0},
    }
    config = {"data": {"source": demo / "train.de", "target": demo / "train.en"}}
    model = hiero.train(config, tmp_path / "m", overrides=overrides)
    lines = ["Ich brauche ein Kanu", "ein Rucksack", "auf gut Glück", "der Zug ist"]
    assert model.translate(lines) == [
        "I need a canoe",
        "a camping bag",
        "at random",
        "the train is",
    ]
    assert [one.origin for one in model.examples(model.rules("Kanu")[0][1])] == ["dictionary"]
    assert "dictionary   4 entries" in (tmp_path / "m/summary.txt").read_text()


def test_a_dictionary_joins_given_links_and_trees(tmp_path):
    data = {
        "source": write(tmp_path / "f", *["a b"] * 9),
        "target": write(tmp_path / "e", *["X Y"] * 9),
        "alignment": write(tmp_path / "links", *["0-1 1-0"] * 9),
        "source_trees": write(tmp_path / "trees", *["(S (A a) (B b))"] * 9),
        "dictionary": write(tmp_path / "words.tsv", "c\tZ W"),
    }
    model = hiero.train({"data": data, "text": {"tokenized": True}}, tmp_path / "m")
    assert model.translate(["a", "c"]) == ["Y", "Z W"]
