import pytest

import hiero
from hiero.engines.decoder import kenlm_native
from tests.helpers import write


def test_an_object_of_another_layout_is_refused():
    with pytest.raises(kenlm_native.LayoutError):
        kenlm_native.NativeModel(object())


def test_wrong_native_scores_give_an_error(tmp_path, monkeypatch):
    hiero.estimate_lm(write(tmp_path / "text", "a b", "b"), tmp_path / "lm")
    monkeypatch.setattr(kenlm_native.NativeModel, "score", lambda self, ids: 1.0)
    with pytest.raises(hiero.HieroError, match="ufal-kenlm"):
        hiero.Decoder(write(tmp_path / "g", "[X] ||| a ||| b ||| F=1"), {"F": 1}, tmp_path / "lm")
