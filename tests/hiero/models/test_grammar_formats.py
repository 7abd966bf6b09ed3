import gzip
import math
import random

import numpy as np
import pytest

import hiero
from hiero.models.grammar.opening import open_grammar
from hiero.models.weights.weight_files import read_weights
from hiero.translation.output.kbest_text import _write_lines
from tests.helpers import AWKWARD_TOKENS, extract, read, rules_of, run, write

FORMATS = ["cdec", "moses", "joshua"]


def random_token(rng):
    pieces = ["[", "]", "X", ",", "1", "|", "|||", "\\", "%7C", "%25", "%", "<s>", "=", "#", "é"]
    return "".join(rng.choices(pieces, k=rng.randint(1, 5)))


@pytest.mark.parametrize("style", FORMATS)
@pytest.mark.parametrize("seed", range(3))
def test_export_then_import_is_the_identity_for_any_token(tmp_path, style, seed):
    rng = random.Random(seed)
    tokens = AWKWARD_TOKENS + [random_token(rng) for _ in range(150)]
    pairs = [
        (f"{token} a {rng.choice(tokens)}", f"{rng.choice(tokens)} b {token}", "0-2 1-1 2-0")
        for token in tokens
    ]
    stored = extract(tmp_path, pairs)
    text = write(tmp_path / "text", *hiero.export_grammar(stored, style))
    before, after = (
        {(rule.source, rule.target): rule for rule in open_grammar(path).rules()}
        for path in (stored, text)
    )
    assert before.keys() == after.keys()
    for key, rule in after.items():
        assert rule.links == before[key].links
        if style == "moses":
            assert len(rule.features) == 5
            assert rule.features == pytest.approx(
                {name: before[key].features[name] for name in rule.features}, abs=1e-6
            )
        else:
            assert rule.features == before[key].features


def test_only_tokens_that_would_be_misread_are_escaped(tmp_path):
    stored = extract(tmp_path, [("&apos; [foo] a|b", "&apos; [foo] a|b", "0-0 0-1 0-2 1-0 2-0")])
    assert next(hiero.export_grammar(stored)).startswith(
        "[X] ||| &apos; \\[foo] a|b ||| &apos; [foo] a|b ||| "
    )
    assert next(hiero.export_grammar(stored, "moses")).startswith("&apos; \\[foo] \\a%7Cb [X] ||| ")


def test_each_format_has_its_own_conventions(tmp_path):
    key = "[X,1] a [NP,2]", "[NP,2] b [X,1]"
    text = write(tmp_path / "g", "[S] ||| [X,2] a [NP,1] ||| [NP,1] b [X,2] ||| 0.5 N=2 1")
    assert rules_of(text, style="cdec")[key].features == {
        "PhraseModel_0": 0.5,
        "N": 2,
        "PhraseModel_2": 1,
    }
    assert rules_of(text, style="joshua")[key].features == {"tm_pt_0": -0.5, "N": 2, "tm_pt_1": -1}
    assert list(hiero.export_grammar(text, "joshua", grammar_format="joshua")) == [
        f"[S] ||| {key[0]} ||| {key[1]} ||| 0.5 1 N=2"
    ]
    assert key in rules_of(write(text, "[S] ||| [X] a [NP] ||| [2] b [1] ||| F=1"))
    rule = rules_of(
        write(
            text, "[X][X] a [X][NP] [X] ||| [X][NP] b [X][X] [S] ||| 0.1 1 0 0.01 ||| 0-2 1-1 2-0"
        )
    )[key]
    assert (rule.label, rule.links) == ("S", ((1, 1),))
    expected = {
        "PhraseFgivenE": -1,
        "LexFgivenE": 0,
        "PhraseEgivenF": -100 / math.log(10),
        "LexEgivenF": -2,
        "RuleCount": 1,
    }
    assert rule.features == pytest.approx(expected)


def test_unnamed_scores_are_asked_about_unless_the_weights_tell(tmp_path, refusal):
    grammar = write(tmp_path / "g", "[X] ||| a ||| plus ||| 1", "[X] ||| a ||| minus ||| -1")
    assert "--grammar-format" in refusal("export", grammar)
    assert hiero.Decoder(grammar, {"PhraseModel_0": 1}).decode("a")[0].text == "plus"
    assert hiero.Decoder(grammar, {"tm_mine_0": 1}).decode("a")[0].text == "minus"


def test_several_grammars_of_different_kinds_work_together(tmp_path):
    stored = extract(tmp_path, [("a", "x", "0-0")])
    (tmp_path / "packed").write_bytes(
        gzip.compress(b"[X] ||| [X,1] b ||| y [X,1] ||| RuleCount=1\n")
    )
    table = write(tmp_path / "table", "c ||| z ||| 1 1 1 1")
    grammars = [
        part for path in (stored, tmp_path / "packed", table) for part in ("--grammar", path)
    ]
    weights = write(tmp_path / "w", "RuleCount 1")
    assert run("decode", *grammars, "--weights", weights, stdin="a b c\n").stdout == "y x z\n"


def test_kbest_forms(tmp_path):
    grammar = write(tmp_path / "g", "[X] ||| a ||| x ||| F=-1.5 ||| 0-0")
    system = [
        "decode",
        "--grammar",
        grammar,
        "--weights",
        write(tmp_path / "w", "F 1", "Glue 1", "PassThrough -2"),
    ]
    assert run(*system, "--kbest", 2, stdin="a\n\n|||\n").stdout.splitlines() == [
        "0 ||| x ||| WordPenalty=-0.434294 F=-1.5 ||| -1.5",
        "0 ||| a ||| WordPenalty=-0.434294 PassThrough=1 ||| -2",
        "1 |||  ||| ||| 0",
        "2 ||| \\%7C%7C%7C ||| WordPenalty=-0.434294 PassThrough=1 ||| -2",
    ]
    moses = run(*system, "--kbest", 1, "--kbest-format", "moses", "--show-alignment", stdin="a\n")
    assert moses.stdout == "0 ||| x ||| Glue= 0 PassThrough= 0 F= -1.5 ||| -1.5 ||| 0-0\n"
    assert run(*system, "--show-derivation", stdin="a\n").stdout == "x ||| (S{0-1} (X{0-1} x ) )\n"


def test_compiled_numbers_read_back():
    rng = random.Random(0)
    values = [0, 1, -10, 0.5, 1e-9, -1e-9, 0.9999999] + [
        rng.gauss(0, 1) * 10 ** rng.randint(-7, 60) for _ in range(500)
    ]
    out, labels = np.empty(10**6, np.uint8), np.frombuffer(b" ", np.uint8)
    end = _write_lines(
        np.array(values)[:, None].copy(), np.array([True]), labels, np.array([0, 1]), out
    )
    assert list(map(float, out[:end].tobytes().split())) == pytest.approx(
        values, rel=1e-12, abs=5.1e-7
    )


def test_moses_system_translates_as_the_native_one(shared, race):
    folder, sentences = shared / "reference/race", read(race / "input.de")
    moses = hiero.Decoder(folder / "rule-table.moses.gz", folder / "moses.ini", race / "lm")
    native = hiero.Decoder(race / "grammar", race / "weights", race / "lm")
    for one, two in zip(moses.decode_all(sentences), native.decode_all(sentences), strict=True):
        assert one[0].text == two[0].text or one[0].score == pytest.approx(two[0].score, abs=1e-3)


def test_joshua_system_finds_joshuas_outputs(shared):
    folder = shared / "reference/joshua-bn-en"
    imported = read_weights(folder / "joshua.config")
    assert imported.max_span == 12
    assert read_weights(folder / "weights.native").values.items() <= imported.values.items()
    theirs = {}
    for line in read(folder / "output.gold"):
        score, _, text = line.strip('"').partition(" ")
        theirs.setdefault(text, float(score))
    settings = hiero.DecodeSettings(pop_limit=200, rule_limit=0)
    decoder = hiero.Decoder(
        folder / "grammar.gz", folder / "joshua.config", folder / "lm.gz", settings=settings
    )
    listed = [
        found[0]
        for found in decoder.decode_all(read(folder / "input.bn"))
        if found[0].text in theirs
    ]
    assert len(listed) >= 80
    assert all(entry.score + 4.209 >= theirs[entry.text] - 0.01 for entry in listed)
