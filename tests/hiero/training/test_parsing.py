"""Training and translating with a real parser, and no file of trees."""

import json
import shutil
import urllib.request

import pytest

import hiero
from hiero.api.demo import write_corpus
from hiero.cli.main import run as run_in_process
from hiero.text.parsers import spacy_parser
from hiero.text.parsers.opening import open_parser
from hiero.text.trees.treebank import Treebank
from tests.helpers import Server, read, run, write

SENTENCE, TRANSLATION = (
    "Ich möchte ein kleines Zimmer buchen.",
    "I would like to book a small room.",
)


@pytest.fixture(scope="module")
def folder(once, german_parser):
    def fill(made):
        write_corpus(made, {"train": 400, "dev": 20, "test": 5})
        for trees in made.glob("*.tree"):
            trees.unlink()
        for name, flags in {
            "soft": [],
            "preordered": [
                "--set",
                "preorder.method=german-clauses",
                "--preset",
                "phrase",
                "--set",
                "features=[]",
            ],
            "matched": ["--preset", "tree-to-string"],
        }.items():
            shared = ["--source", made / "train.de", "--target", made / "train.en", "--quiet"]
            shared += ["--set", "align.model=fast_align", "--set", "tune.iterations=1"]
            command = ["train", *shared, "--source-parser", german_parser, "--output", made / name]
            assert run_in_process(list(map(str, command + flags))) == 0

    return once("with-parser", fill)


@pytest.mark.parametrize("name", ["soft", "preordered", "matched"])
def test_a_model_translates_raw_text_and_documents(folder, name, tmp_path):
    model = hiero.load(folder / name, memory=False)
    assert not model.takes_trees
    assert model.translate(SENTENCE) == TRANSLATION
    assert model.translate([SENTENCE, "", f"{SENTENCE} {SENTENCE}"]) == [
        TRANSLATION,
        "",
        f"{TRANSLATION} {TRANSLATION}",
    ]
    page = write(tmp_path / "a.html", "<p>Ich möchte ein <b>kleines</b> Zimmer buchen.</p>")
    model.translate_file(page, tmp_path / "b.html")
    assert read(tmp_path / "b.html") == ["<p>I would like to book a <b>small</b> room.</p>"]
    assert model.translate("Ich möchte %s buchen.") == "I would like to book %s."
    assert model.explain(SENTENCE).text == TRANSLATION


def test_the_default_features_use_the_parse(folder):
    model = hiero.load(folder / "soft", memory=False)
    assert any(
        name.startswith("Match") and name != "MatchNgrams"
        for name in model.decode(SENTENCE)[0].features
    )


def test_a_preordered_model_learns_serves_and_still_takes_trees(folder, tmp_path):
    copy = shutil.copytree(folder / "preordered", tmp_path / "model")
    model = hiero.load(copy, memory=False)
    assert " ".join(model.decode(SENTENCE)[0].source) == "ich möchte buchen ein kleines Zimmer ."
    model.learn("Ich möchte ein Kanu buchen.", "I would like to book a canoe.")
    assert model.translate("Ich brauche ein Kanu.") == "I need a canoe."
    phrase = "(VP-OC (NP-OA (ART ein) (NN Taxi)) (VVINF-HD buchen))"
    tree = f"(S (PPER-SB Ich) (VMFIN-HD möchte) {phrase} ($. .))"
    assert hiero.load(copy, input_format="trees").translate(tree) == "I would like to book a taxi."
    with Server(copy) as server:
        body, kind = json.dumps({"q": SENTENCE}).encode(), {"Content-Type": "application/json"}
        with urllib.request.urlopen(
            urllib.request.Request(f"{server.url}translate", body, kind)
        ) as answer:
            assert json.load(answer)["translatedText"] == TRANSLATION


def with_parser(folder, tmp_path, name, version):
    copy = shutil.copytree(folder / "preordered", tmp_path / "model")
    manifest = json.loads((copy / "model.json").read_text())
    assert manifest["parser_version"].startswith("de_core_news_sm 3.")
    manifest["text"]["source_parser"], manifest["parser_version"] = name, version
    write(copy / "model.json", json.dumps(manifest))
    return hiero.load(copy, memory=False)


def test_a_parser_whose_folder_has_gone_is_found_by_name(folder, tmp_path, caplog):
    model = with_parser(folder, tmp_path, "spacy:/gone/parser", "de_core_news_sm 0.1")
    assert model.translate(SENTENCE) == TRANSLATION
    assert "was trained with the parser de_core_news_sm 0.1, and now has" in caplog.text


def test_a_manifest_cannot_import_another_package(folder, tmp_path):
    model = with_parser(folder, tmp_path, "spacy:pytest", "")
    assert model.lessons == []
    with pytest.raises(hiero.HieroError, match="nor the name of a spaCy model"):
        model.translate(SENTENCE)


def test_parsing_is_a_stage_that_other_systems_share(folder, german_parser, tmp_path, caplog):
    shutil.copytree(folder / "soft.cache", tmp_path / "model.cache")
    config = {
        "data": {"source": str(folder / "train.de"), "target": str(folder / "train.en")},
        "text": {"source_parser": german_parser},
        "align": {"model": "fast_align"},
        "tune": {"iterations": 0},
        "features": ["linear"],
    }
    model = hiero.train(config, tmp_path / "model")
    assert any(
        line.startswith("parse") and "(cached)" in line
        for line in read(tmp_path / "model/summary.txt")
    )
    assert "SourceSyntaxLinear" in model.weights
    assert json.loads((tmp_path / "model/model.json").read_text())["text"]["source_parser"] is None


def test_the_command_prints_a_tree_for_each_line(german_parser):
    done = run("parse", "--parser", german_parser, stdin=f"{SENTENCE}\n\nJa (gern).\n")
    first, blank, last = Treebank(done.stdout.splitlines(), "trees", ("text", 3))
    assert "VP-OC" in [node.label for node in first.nodes()]
    assert (blank, last.words()) == (None, ["Ja", "(", "gern", ")", "."])
    moved = run("preorder", "apply", "german-clauses", stdin=done.stdout).stdout
    assert moved.startswith("Ich möchte buchen ein kleines Zimmer .\n")


def test_tokenized_text_keeps_its_tokens(german_parser, tmp_path, capsys):
    text = write(tmp_path / "text", "er sagt &quot; hallo,du &quot; .")
    assert run_in_process(["parse", str(text), "--parser", german_parser, "--tokenized"]) == 0
    (tree,) = Treebank(capsys.readouterr().out.splitlines(), "trees", None)
    assert tree.words() == read(text)[0].split()


def test_what_is_missing_gets_the_command_that_installs_it(refusal, small, monkeypatch):
    train = "train", small, "--output", small.parent / "m", "--set", "features=['constituents']"
    assert "`python -m spacy download xx_none_sm`" in refusal(
        *train, "--source-parser", "spacy:xx_none_sm"
    )
    assert not (small.parent / "m").exists()
    assert "write spacy:NAME_OR_FOLDER" in refusal("parse", "--parser", "stanza:de")
    assert "spaCy cannot load" in refusal("parse", "--parser", f"spacy:{small.parent}")
    monkeypatch.setattr(spacy_parser, "find_spec", lambda name: None)
    open_parser.cache_clear()
    assert "`pip install spacy`" in refusal("parse", "--parser", "spacy:de_core_news_sm")
