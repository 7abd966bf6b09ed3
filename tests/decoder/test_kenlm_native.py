import random

import pytest

import hiero
from hiero.engines.decoder import kenlm_native
from hiero.models.lm import loading
from tests.helpers import write

RULES = ["a ||| x y", "b ||| z", "b ||| q", "[X,1] b ||| y [X,1] x", "a [X,1] ||| [X,1] z z"]


def test_an_object_of_another_layout_is_refused():
    with pytest.raises(kenlm_native.LayoutError):
        kenlm_native.NativeModel(object(), "itanium")


@pytest.mark.parametrize("order", [2, 5])
@pytest.mark.parametrize(
    ("module", "name", "answer"),
    [
        (loading, "cpp_abi", None),
        (loading, "cpp_abi", "microsoft"),
        (kenlm_native, "sentence_score", 1.0),
    ],
)
def test_another_build_is_called_through_python_with_the_same_results(
    tmp_path, monkeypatch, caplog, module, name, answer, order
):
    choices = random.Random(order)
    text = write(tmp_path / "text", *(" ".join(choices.choices("xyz", k=6)) for _ in range(50)))
    hiero.estimate_lm(text, tmp_path / "lm", order=order)
    grammar = write(tmp_path / "g", *(f"[X] ||| {one} ||| F={n}" for n, one in enumerate(RULES)))

    def scores():
        decoder = hiero.Decoder(grammar, {"F": 0.1, "LanguageModel": 1}, tmp_path / "lm")
        return {one.text: one.score for one in decoder.decode("a b c b a b", 30)}

    native = scores()
    loading._warn_of_foreign_build.cache_clear()
    monkeypatch.setattr(module, name, lambda *_: answer)
    assert sorted(scores().values()) == pytest.approx(sorted(native.values()), abs=1e-4)
    assert len(native) == 30 and "translating is much slower" in caplog.text
