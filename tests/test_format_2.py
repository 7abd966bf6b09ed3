"""A model of format version 2, trained on the corpus of the network's tests, `far_agreement.py`.

Every later release must pass these tests with the fixtures as they are.
"""

import json

import pytest

import hiero
from tests.helpers import ROOT, read

FIXTURES = ROOT / "tests/fixtures/format-2"


@pytest.mark.parametrize("output", ["test.output", "fast.output"])
def test_the_model_translates_the_same(output):
    model = hiero.load(FIXTURES / "model", fast=output == "fast.output")
    assert model.translate(read(FIXTURES / "test.de")) == read(FIXTURES / output)


def test_the_network_gives_the_same_scores():
    model = hiero.load(FIXTURES / "model")
    found = [model.decode(line)[0].features["neural"] for line in read(FIXTURES / "test.de")]
    assert found == pytest.approx(json.loads((FIXTURES / "neural.json").read_text()), abs=1e-3)


def test_the_lessons_are_all_there():
    lessons = hiero.load(FIXTURES / "model").lessons
    assert [(lesson.number, lesson.target) for lesson in lessons] == [
        (1, "He often barefoot gladly never his."),
        (3, "It barefoot soon its."),
    ]


@pytest.mark.parametrize("name", ["many-gaps", "ghkm", "tree-to-tree"])
def test_a_stored_grammar_has_all_its_rules(name):
    assert sorted(hiero.export_grammar(FIXTURES / name)) == sorted(read(FIXTURES / f"{name}.txt"))


@pytest.mark.parametrize(
    ("name", "source", "tree"),
    [
        ("many-gaps", "c a x d b", "(S (A aa) (B bb) (C cc) y (D dd))"),
        ("ghkm", "big Tom sees a dog", "(S (NP (A ookii) (N Tom)) (VP (N inu) (V miru)))"),
        (
            "tree-to-tree",
            "(S (NP (JJ big) (NN Tom)) (VP (VBZ sees) (NP (DT a) (NN dog))))",
            "(S (NP (A ookii) (N Tom)) (VP (N inu) (V miru)))",
        ),
    ],
)
def test_a_stored_grammar_builds_the_same_tree(name, source, tree):
    weights = dict.fromkeys(("Glue", "Glue2", "PassThrough", "Backoff"), -1)
    assert hiero.Decoder(FIXTURES / name, weights).decode(source)[0].tree == f"(ROOT {tree})"
