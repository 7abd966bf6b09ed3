"""A model of format version 3: a small demo corpus, no copies, and two features of a user's own.

Every later release must pass these tests with the fixtures as they are.
"""

import pytest

import hiero
from tests.helpers import ROOT, read

FIXTURES = ROOT / "tests/fixtures/format-3"


def test_the_model_translates_the_same():
    model = hiero.load(FIXTURES / "model", user_features=FIXTURES / "features.py")
    assert model.translate(read(FIXTURES / "test.de")) == read(FIXTURES / "test.output")
    assert model.translate("Xyzzy") == ""


def test_the_model_names_the_features_that_it_needs():
    with pytest.raises(hiero.HieroError, match="lacks TargetWords, OutputWords"):
        hiero.load(FIXTURES / "model")
