"""The forest of a trained model. `tests/decoder/test_forest.py` checks the sums themselves."""

import pytest

from tests.helpers import read


def test_a_lines_sentences_hang_from_one_root(model):
    first, second = "Wo ist der Park?", "Ich habe 12 Zimmer gebucht."
    forest = model.forest(f"{first} {second}")
    assert forest.count() == model.forest(first).count() * model.forest(second).count()
    assert [(tail.start, tail.end) for tail in forest.root.edges[0].tails] == [(0, 5), (5, 11)]
    best = forest.viterbi()
    assert "12" in best.words and best.derivation.end == 11
    assert best.score == pytest.approx(
        sum(model.forest(one).viterbi().score for one in (first, second))
    )
    assert forest.prune(1).viterbi().text == best.text and "<svg" in forest._repr_html_()


def test_a_forest_outlives_later_searches_and_knows_a_glossarys_terms(model, demo):
    forest = model.forest("Ich suche ein kleines Boot.", glossary={"kleines Boot": "dinghy"})
    model.translate(read(demo / "train.de"))
    assert "dinghy" in forest.viterbi().words
    terms = [edge for edge in forest.edges if edge.rule.target == ("dinghy",)]
    assert {(edge.head.start, edge.head.end, len(edge.rule.source)) for edge in terms} == {
        (3, 5, 2)
    }


def test_an_empty_line_has_one_empty_derivation(model):
    forest = model.forest("")
    assert (forest.count(), forest.log_total(), forest.viterbi().text) == (1, 0, "")
    assert "<svg" in forest.svg()
