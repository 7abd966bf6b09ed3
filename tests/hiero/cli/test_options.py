"""An option is used or refused, never ignored, and a mistake shows before any work is done."""

import json
import shutil

import pytest

import hiero
from tests.helpers import read, write

UNLABELLED = "(VROOT (ITJ Hallo) ($. !))"
LABELLED = "(S (PPER-SB Wir) (VAFIN-HD haben) (VP-OC (NN-OA Boot) (VVPP-HD gekauft)) ($. .))"


@pytest.mark.parametrize("flag", ["--weights", "--lm", "--pop-limit"])
def test_a_model_refuses_the_flags_of_a_grammar(demo, refusal, flag):
    assert f"{flag} goes with --grammar" in refusal("rules", demo / "model", "Zug", flag, 5)
    lines = ["--source", demo / "dev.de", "--ref", demo / "dev.en"]
    assert f"{flag} goes with --grammar" in refusal("force", demo / "model", *lines, flag, 5)


def test_a_model_without_preordering_refuses_trees(model, demo):
    with pytest.raises(hiero.HieroError, match="has no use for .*test.de.tree"):
        list(model.translate_all(read(demo / "test.de"), trees=demo / "test.de.tree"))


def test_a_misspelt_weight_in_a_manifest_is_refused(demo, tmp_path, refusal):
    folder = shutil.copytree(demo / "model", tmp_path / "model")
    manifest = json.loads((folder / "model.json").read_text())
    manifest["weights"]["WordPenalti"] = manifest["weights"].pop("WordPenalty")
    write(folder / "model.json", json.dumps(manifest))
    message = refusal("translate", folder)
    assert "model.json: nothing produces the feature WordPenalti" in message
    assert "the nearest known name is 'WordPenalty'" in message


def test_a_memory_size_without_a_unit_is_refused_before_any_stage(small, tmp_path, refusal):
    message = refusal("train", small, "--output", tmp_path / "m", "--memory", 2000)
    assert "--memory must be a size such as 800M" in message
    assert not (tmp_path / "m").exists()


@pytest.fixture(scope="module")
def german_clauses(demo, tmp_path_factory):
    overrides = {
        "preorder": {"method": "german-clauses"},
        "data": {"dev_trees": demo / "dev.de.tree"},
        "tune": {"iterations": 0},
    }
    return hiero.train(demo / "demo.toml", tmp_path_factory.mktemp("m"), overrides=overrides)


@pytest.mark.parametrize(
    "lines",
    [
        [UNLABELLED],
        [LABELLED, UNLABELLED, "", LABELLED],
        [LABELLED, "", "(VROOT (ITJ Hallo)", "($. !))", "", LABELLED],
    ],
)
def test_trees_translate_alike_in_a_list_and_in_a_stream(german_clauses, lines):
    listed = german_clauses.translate(lines)
    assert german_clauses.translate(iter(lines)) == listed
    assert [line for line in listed if line != "We have bought boat."].count("Hallo!") == 1


def test_a_conllu_tree_is_spaced_as_its_text_was(german_clauses, tmp_path):
    words = [
        ("L'", "SpaceAfter=No"),
        ("homme", "_"),
        ("[", "SpaceAfter=No"),
        ("Boot", "SpaceAfter=No"),
        ("]", "_"),
    ]
    tree = [
        f"{number}\t{form}\t_\tX\t_\t_\t{0 if number == 1 else 1}\tdep\t_\t{note}"
        for number, (form, note) in enumerate(words, 1)
    ]
    beside = german_clauses.translate_all(["L'homme [Boot]"], trees=write(tmp_path / "t", *tree))
    assert german_clauses.translate(tree) == list(beside) == ["L'homme [boat]"]


def test_markup_and_numbers_survive_preordering(german_clauses, tmp_path):
    tree = LABELLED.replace("(NN-OA Boot)", "(NP-OA (CARD-NK 3) (NN-NK <b>Boot</b>))")
    assert german_clauses.translate(tree) == "We have bought 3 <b>boat</b>."


@pytest.mark.parametrize(
    "command",
    [
        "decode --grammar g --lm missing.arpa --lm lm.bin",
        "decode --grammar g --pop-limit 5 --pop-limit=6",
        "translate model --output a file --output b",
        "preorder apply rules --trees a --trees b",
    ],
)
def test_a_flag_that_takes_one_value_is_refused_twice(refusal, command):
    assert "is given twice, but takes one value" in refusal(*command.split())
