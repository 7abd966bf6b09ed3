"""Models of format version 3, from a small demo corpus.

One has no copies, and two features of a user's own. The other has a memory and a lexicon.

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
