"""Models of format version 3, from a small demo corpus.

One has no copies, and two features of a user's own. Another has a memory and a lexicon. Two
more have a reordering model that reads parses, and a table of orientations. Three of made-up
languages have a word table, with compounds, a letter model, and parts of words.
One has checksums, packed tokens and a quantised language model.
Four grammars have elementary pairs. The tests of the server open a stored job.

Every later release must pass these tests with the fixtures as they are.
"""

import pytest

import hiero
from benchmarks.catalogues import messages_of
from tests.helpers import ROOT, read

FIXTURES = ROOT / "tests/fixtures/format-3"


def test_the_model_translates_the_same():
    model = hiero.load(FIXTURES / "model", user_features=FIXTURES / "features.py")
    assert model.translate(read(FIXTURES / "test.de")) == read(FIXTURES / "test.output")
    assert model.translate("Xyzzy") == ""


def test_the_model_names_the_features_that_it_needs():
    with pytest.raises(hiero.HieroError, match="lacks TargetWords, OutputWords"):
        hiero.load(FIXTURES / "model")


def test_a_model_with_a_memory_a_lexicon_and_lessons_fills_in_a_file_the_same(tmp_path):
    folder = FIXTURES / "with-memory"
    hiero.load(folder / "model").translate_file(folder / "job.po", tmp_path / "filled.po")
    found, expected = (messages_of(one / "filled.po") for one in (tmp_path, folder))
    assert [one.targets for one in found] == [one.targets for one in expected]


@pytest.mark.parametrize(
    ("name", "source"),
    [("order", "test.trees"), ("orientations", "test.de"), ("checksums", "test.de")],
)
def test_models_with_newer_parts_give_the_same_translations_and_scores(name, source):
    model = hiero.load(FIXTURES / f"with-{name}")
    found = [model.decode(line)[0] for line in read(FIXTURES / f"with-{name}" / source)]
    expected = [row.split("\t") for row in read(FIXTURES / f"with-{name}/test.output")]
    assert [one.text for one in found] == [text for text, _ in expected]
    scores = [float(score) for _, score in expected]
    assert [one.score for one in found] == pytest.approx(scores, abs=1e-2)


@pytest.mark.parametrize("name", ["compounding", "cyrillic", "agglutinating"])
def test_models_with_guesses_give_the_same_translations_and_scores(name):
    folder = FIXTURES / f"with-guesses/{name}"
    model, rows = hiero.load(folder), [row.split("\t") for row in read(folder / "test.output")]
    for source, text, score in rows:
        assert model.translate(source) == text
        assert model.decode(source)[0].score == pytest.approx(float(score), abs=1e-2)


@pytest.mark.parametrize(
    ("name", "size"), [("treelet", 262), ("path", 415), ("stag", 175), ("sdig", 149)]
)
def test_elementary_pairs_are_all_there_and_build_the_same_trees(name, size):
    folder = FIXTURES / "elementary"
    assert sum("->" in line for line in hiero.export_grammar(folder / name)) == size
    decoder = hiero.Decoder(folder / name, folder / "weights", input_format="trees")
    found = [decoder.decode(tree)[0] for tree in read(folder / "test.trees")]
    assert [f"{one.tree}\t{one.score:.3f}" for one in found] == read(folder / f"{name}.output")
