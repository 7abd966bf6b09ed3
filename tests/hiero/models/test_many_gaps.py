"""Rules with more than two gaps, in every form and tool."""

import math

import pytest

import hiero
from hiero.engines.decoder import inputs
from hiero.models.grammar.opening import open_grammar
from tests.helpers import read, run, write

RULES = [
    *(f"[{word.upper()}] ||| {word} ||| {word}{word} ||| F=1 ||| 0-0" for word in "abcd"),
    "[S] ||| [C,1] [A,2] x [D,3] [B,4] ||| [A,2] [B,4] [C,1] y [D,3] ||| F=1 ||| 2-3",
]


@pytest.mark.parametrize("style", ["cdec", "moses", "joshua"])
def test_they_survive_storing_and_exporting(tmp_path, style):
    hiero.import_grammar(write(tmp_path / "text", *RULES), tmp_path / "stored")
    write(tmp_path / "again", run("export", tmp_path / "stored", "--format", style).stdout)
    before, after = (
        {(str(rule), rule.links) for rule in open_grammar(tmp_path / name).rules()}
        for name in ("text", "again")
    )
    assert before == after
    assert (RULES[-1].partition(" ||| F")[0], ((2, 3),)) in after


def test_they_are_traced(tmp_path):
    decoder = hiero.Decoder(write(tmp_path / "g", *RULES), {"F": 1})
    explanation = decoder.explain("c a x d b")
    assert explanation.text == "aa bb cc y dd"
    assert explanation.translation.alignment == [(0, 2), (1, 0), (2, 3), (3, 4), (4, 1)]
    assert "S2  [C3] [A4] x [D5] [B6] → [A4] [B6] [C3] y [D5]" in str(explanation)
    assert ">B6<" in explanation.svg()
    assert len(decoder.rules("[C] [A] x [D] [B]")) == 1


def test_the_most_gaps_that_a_rule_may_have(tmp_path):
    def grammar(count):
        gaps = [f"[X,{number + 1}]" for number in range(count)]
        return write(tmp_path / "g", f"[S] ||| {' '.join(gaps)} ||| {' '.join(gaps[::-1])} ||| F=1")

    words, settings = list(map(str, range(inputs.MAX_GAPS))), hiero.DecodeSettings(max_span=100)
    decoder = hiero.Decoder(grammar(len(words)), {"F": 1}, settings=settings)
    assert list(decoder.decode(" ".join(words))[0].words) == words[::-1]
    with pytest.raises(hiero.HieroError, match="line 1: the rule has 61 gaps, and may have 60"):
        hiero.Decoder(grammar(len(words) + 1))


def test_joshuas_n_ary_test(shared):
    folder = shared / "reference/joshua-n-ary"
    lm = next((shared / "reference/joshua-bn-en").glob("lm*"))
    decoder = hiero.Decoder(folder / "grammar", folder / "joshua.config", lm)
    # Joshua's word penalty counts <s> and </s>, and its glue the first phrase.
    offset = decoder.weights["Glue"] - 2 / math.log(10) * decoder.weights["WordPenalty"]
    for line, expected in zip(
        read(folder / "input.txt"), read(folder / "output.gold"), strict=True
    ):
        (best,), (score, text) = decoder.decode(line), expected.split(" ", 1)
        assert (best.text, best.score + offset) == (text, pytest.approx(float(score), abs=0.002))
