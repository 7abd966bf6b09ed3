import re

import pytest

import hiero
from hiero.base.budget import MEGABYTE, Need, fitted
from hiero.training.config.defaults import with_preset
from hiero.training.config.reading import read_config
from hiero.training.recipe import system_needs
from hiero.training.sizing import text_size
from tests.helpers import read, run, write, write_corpus

STRICT = "--memory", "20M", "--strict-memory"


def needs_of(config, **overrides):
    return system_needs(with_preset(read_config(config, overrides).base))


@pytest.mark.parametrize(("memory", "threads"), [("100M", 1), ("499M", 1), ("500M", 2), ("9G", 4)])
def test_a_stage_gets_the_threads_that_fit(memory, threads):
    need = Need(100 * MEGABYTE, 200 * MEGABYTE)
    assert fitted(need, hiero.Resources(threads=4, memory=memory)).threads == threads
    assert fitted(need, hiero.Resources(threads=4)).threads == 4


def test_a_sample_from_all_over_the_text_tells_its_words():
    lines = ["a b c d e f g h"] * 20_000 + ["abcdefgh ijklmno"] * 20_001
    size = text_size(iter(lines), str.split)
    assert size.lines == 40_001
    assert size.words == pytest.approx(200_002, rel=0.01)
    assert text_size([], str.split) == (0, 0)


def test_text_without_spaces_counts_by_its_words(tmp_path):
    def need(target):
        files = write(tmp_path / "f", *["a b"] * 50), write(tmp_path / "e", *[target] * 50)
        return needs_of({"data": {"source": str(files[0]), "target": str(files[1])}})["lm"]

    assert need("私は本を読む") == need("I read a good book") > need("book")


def test_only_the_stages_that_will_run_are_counted(small, tmp_path):
    assert list(needs_of(small, features=["neural"], neural={"epochs": 1})) == [
        *("prepare", "lm", "classes", "align", "extract", "lexicon", "words", "memory"),
        *("tune", "network"),
    ]
    given = {"alignment": str(write(tmp_path / "a")), "lm": str(write(tmp_path / "lm"))}
    assert list(needs_of(small, features=["neural"], data=given, lm={"classes": 0})) == [
        *("prepare", "extract", "lexicon", "words", "memory", "tune")
    ]


def test_a_dictionary_counts_as_text(small, tmp_path):
    entries = write(tmp_path / "terms.tsv", *(f"wort {at}\tword {at}" for at in range(10_000)))
    plain, more = needs_of(small), needs_of(small, data={"dictionary": str(entries)})
    assert more["extract"].least - plain["extract"].least == pytest.approx(470 * 40_000, rel=0.02)


def test_a_blank_corpus_is_refused_for_being_blank(tmp_path, refusal):
    text = "--source", write(tmp_path / "f", ""), "--target", write(tmp_path / "e", "")
    flags = "--memory", "2G", "--set", "neural.epochs=1", "--output", tmp_path / "m"
    assert "0 usable sentence pairs" in refusal("train", *text, *flags)


@pytest.mark.parametrize("command", ["train", "experiment"])
def test_a_refusal_comes_before_any_stage(small, tmp_path, refusal, command):
    message = refusal(command, small, "--output", tmp_path / "out", *STRICT)
    assert re.search(r"the stage \w+ needs about \d+M, but --memory is 20M", message)
    assert not list(tmp_path.rglob("stage.json"))


def test_the_amount_in_a_refusal_is_enough_and_changes_no_result(small, tmp_path, refusal):
    amount = re.search(
        r"give --memory (\w+)", refusal("train", small, "--output", tmp_path / "a", *STRICT)
    )[1]
    resources = hiero.Resources(memory=amount, strict_memory=True, threads=2)
    within = hiero.train(small, tmp_path / "a", resources=resources)
    assert within.weights == hiero.train(small, tmp_path / "b").weights


def test_without_strictness_a_small_budget_is_one_warning(small, tmp_path):
    pairs = zip(*(read(small.with_name(f"train.{side}")) for side in ("de", "en")), strict=True)
    table = "de\ten\n" + "".join(f"{source}\t{target}\n" for source, target in pairs)
    (folder := tmp_path / "more").mkdir()
    write(folder / "one.tsv", "de\ten", "ja\tyes")
    write(folder / "notes.txt", "no pairs")
    command = "train", "--corpus", "-", "--corpus", folder, "--output", tmp_path / "m"
    messages = run(*command, "--memory", "20M", stdin=table).stderr
    assert messages.count("needs about") == messages.count("other formats") == 1
    assert messages.index("needs about") < messages.index("stage: prepare")


def test_each_single_stage_refuses_too(tmp_path, refusal):
    source, target, links = write_corpus(tmp_path, [("a b", "x y", "0-0 1-1")])
    text, grammar = (
        ("--source", source, "--target", target),
        write(tmp_path / "g", "[X] ||| a ||| x ||| F=1"),
    )
    trees = "--target-trees", write(tmp_path / "t", "(S (A x) (B y))")
    for command in (
        ("align", *text),
        ("lm", target),
        ("extract", *text, "--alignment", links),
        ("extract", *text, "--alignment", links, "--preset", "ghkm", *trees),
        ("tune", "--grammar", grammar, "--source", source, "--ref", target),
    ):
        message = refusal(*command, "--output", tmp_path / "out", *STRICT)
        assert f"the stage {command[0]} needs about" in message
        assert not (tmp_path / "out").exists()


def test_strictness_needs_a_budget(tmp_path, refusal):
    message = refusal(
        "lm", write(tmp_path / "e", "a"), "--output", tmp_path / "lm", "--strict-memory"
    )
    assert "--strict-memory needs a budget" in message
