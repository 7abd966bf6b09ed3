"""Data stored in format version 1, made from the synthetic demo corpus.

Every later release must pass these tests with the fixtures as they are.
"""

import hiero
from hiero.base.lines import Lines
from tests.helpers import ROOT, read

FIXTURES = ROOT / "tests/fixtures/format-1"


def test_the_grammar_opens_whole_and_translates_the_same():
    assert list(hiero.export_grammar(FIXTURES / "grammar")) == list(
        Lines(FIXTURES / "grammar.txt.gz")
    )
    found = hiero.Decoder(FIXTURES / "grammar", FIXTURES / "weights").decode_all(
        read(FIXTURES / "tokens.de")
    )
    assert [entries[0].text for entries in found] == read(FIXTURES / "tokens.en")


def test_the_model_translates_the_same():
    model = hiero.load(FIXTURES / "model")
    assert model.translate(read(FIXTURES / "test.de")) == read(FIXTURES / "test.output")


def test_the_model_splits_and_joins_awkward_text_as_it_did():
    model, terms = hiero.load(FIXTURES / "model"), {"Boot": "yacht", "Dr.": "Doc"}
    lines = model.translate(read(FIXTURES / "awkward.de"), glossary=terms)
    assert lines == read(FIXTURES / "awkward.output")


def test_the_preordering_rules_reorder_the_same():
    for method in ("rewrite", "mined"):
        results = hiero.apply_preorder(FIXTURES / f"{method}.rules", FIXTURES / "test.de.tree")
        assert [" ".join(result.words) for result in results] == read(FIXTURES / f"{method}.output")
