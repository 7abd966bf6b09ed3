import json
import math

import numpy as np
import pytest
import sacrebleu

import hiero
from hiero.training.evaluation.metrics import Scorer
from hiero.training.evaluation.results import Run, summarize
from tests.helpers import run, write

REFERENCE = [f"the number {n} is a word here ." for n in range(30)]
WORSE = [line.replace("is a", "was") for line in REFERENCE[:12]] + REFERENCE[12:]


def test_scores_and_signatures_are_sacrebleus(tmp_path):
    second = ["", *(line.upper() for line in REFERENCE[1:])]
    systems = {"a": ["", *WORSE[1:]], "b": ["x " * 40] * 30}
    paths = [write(tmp_path / name, *lines) for name, lines in systems.items()]
    references = [
        "--ref",
        write(tmp_path / "r1", *REFERENCE),
        "--ref",
        write(tmp_path / "r2", *second),
    ]
    results = json.loads(
        run("evaluate", *paths, *references, "--tokenize", "none", "--json").stdout
    )
    for result, lines in zip(results, systems.values(), strict=True):
        assert result["bleu"] == pytest.approx(
            sacrebleu.corpus_bleu(lines, [REFERENCE, second], tokenize="none").score
        )
        assert result["ter"] == pytest.approx(
            sacrebleu.corpus_ter(lines, [REFERENCE, second]).score
        )
        assert result["chrf"] == pytest.approx(
            sacrebleu.corpus_chrf(lines, [REFERENCE, second]).score
        )
        assert "nrefs:2" in result["signatures"]["bleu"]
    assert results[1]["ter"] > 100


def test_significance_tests_tell_better_from_equal(tmp_path):
    paths = [write(tmp_path / str(n), *lines) for n, lines in enumerate([WORSE, REFERENCE, WORSE])]
    baseline, better, same = hiero.evaluate_files(
        paths, paths[1:2], tests=["bootstrap", "randomization", "sign"]
    )
    assert baseline.p_values == {}
    assert better.p_values["sign"]["bleu"] == pytest.approx(2 / 2**12)
    assert all(p < 0.01 for values in better.p_values.values() for p in values.values())
    assert all(p == 1 for values in same.p_values.values() for p in values.values())


def test_sign_test_counts_wins_against_losses(tmp_path):
    other = REFERENCE[:27] + [line.replace("is a", "was") for line in REFERENCE[27:]]
    paths = [write(tmp_path / str(n), *lines) for n, lines in enumerate([WORSE, other, REFERENCE])]
    result = hiero.evaluate_files(paths[:2], paths[2:], tests=["sign"])[1]
    assert result.p_values["sign"]["bleu"] == pytest.approx(
        2 * sum(math.comb(15, k) for k in range(4)) / 2**15
    )


def test_one_lucky_seed_is_not_significant():
    scorer = Scorer([REFERENCE])
    worse, perfect = (
        Run(lines, {"bleu": scorer.statistics("bleu", lines)}) for lines in (WORSE, REFERENCE)
    )
    steady = summarize(scorer, "bleu", [perfect] * 3, [worse] * 3)
    lucky = summarize(scorer, "bleu", [perfect, worse, worse], [worse] * 3)
    assert steady.p < 0.01 < 0.3 < lucky.p
    assert steady.interval[0] < steady.difference < steady.interval[1]
    assert lucky.spread == pytest.approx(np.std(lucky.runs, ddof=1))


def scored(tmp_path, hypothesis, reference, **options):
    files = [write(tmp_path / "h", hypothesis)], [write(tmp_path / "r", reference)]
    return hiero.evaluate_files(*files, **options)[0]


@pytest.mark.parametrize("options", [{}, {"tokenize": "zh"}])
def test_chinese_is_scored_by_its_characters(tmp_path, options):
    wrong, right = "我们今天下午去北京看朋友们", "我们今天上午去北京看朋友们"
    result = scored(tmp_path, wrong, right, **options)
    assert result.bleu == pytest.approx(
        sacrebleu.corpus_bleu([wrong], [[right]], tokenize="zh").score
    )
    assert result.ter == pytest.approx(100 / 13)
    assert "tok:zh" in result.signatures["bleu"]
    assert "asian:yes" in result.signatures["ter"]


@pytest.mark.parametrize(
    ("text", "tokenizers"),
    [
        ("私はテニスが好きです。", ("char", "ja-mecab")),
        ("私 は テニス が 好き です 。", ("13a",)),
        ("ฉันกินข้าวที่บ้าน", ("char",)),
        ("They call it 北京 in their own language.", ("13a",)),
    ],
)
def test_the_references_script_chooses_the_tokeniser(tmp_path, text, tokenizers):
    result = scored(tmp_path, text, text)
    assert result.bleu == pytest.approx(100)
    assert result.signatures["bleu"].partition("tok:")[2].startswith(tokenizers)


def test_a_bleu_of_0_for_want_of_4_grams_is_explained(tmp_path, caplog):
    assert scored(tmp_path, "a b c d", "e f g h").bleu == 0
    assert not caplog.text
    assert scored(tmp_path, "Open file", "Open file").bleu == 0
    assert "h: BLEU is 0 because no line has four words" in caplog.text


OUTPUT = [
    "The score was 0 to 3, not 1-2.",
    "Über den Fluss (links) geht es &amp; weiter",
    "",
    "it is a small small test",
]
REFERENCES = [
    [
        "The score was 0 to 3, and not 2-1.",
        "über den Fluss geht es (links) weiter & weiter",
        "nothing came",
        "It is a small test of 0 words",
    ],
    [
        "It ended 0 to 3.",
        "Über den Fluss geht es links weiter",
        "no output",
        "this is only a small test",
    ],
]


# What mteval-v13a prints for these lines: with -c, and for the last row without.
@pytest.mark.parametrize(
    ("count", "flags", "score"), [(1, [], 3.9875), (2, [], 5.2360), (2, ["--lowercase"], 5.4467)]
)
def test_nist_is_mtevals(tmp_path, count, flags, score):
    files = [write(tmp_path / f"r{at}", *lines) for at, lines in enumerate(REFERENCES[:count])]
    flags = [*flags, *(part for file in files for part in ("--ref", file)), "--metric", "nist"]
    (result,) = json.loads(run("evaluate", write(tmp_path / "h", *OUTPUT), *flags, "--json").stdout)
    assert result["nist"] == pytest.approx(score, abs=5e-5)
    assert f"nrefs:{count}" in result["signatures"]["nist"]


def test_nist_is_tested_for_significance_and_only_comes_when_asked_for(tmp_path):
    worse = [line.replace("the number", "a") for line in WORSE]
    paths = [
        write(tmp_path / str(n), *lines) for n, lines in enumerate([worse, REFERENCE, [""] * 30])
    ]
    tests = ["bootstrap", "randomization"]
    _, better, empty = hiero.evaluate_files(paths, paths[1:2], tests=tests, metrics=["nist"])
    assert [better.p_values[test]["nist"] < 0.01 for test in tests] == [True, True]
    assert empty.nist == 0
    assert hiero.evaluate_files(paths[:1], paths[1:2])[0].nist is None
    with pytest.raises(hiero.HieroError, match="nearest known name is 'nist'"):
        hiero.evaluate_files(paths, paths[:1], metrics=["nits"])


@pytest.mark.parametrize("tokenize", [None, "none"])
def test_a_tokenised_output_against_a_raw_reference_is_warned_of(tmp_path, caplog, tokenize):
    tokenised = write(tmp_path / "tokenised", *REFERENCE)
    raw = write(tmp_path / "raw", *(line.replace(" .", ".") for line in REFERENCE))
    hiero.evaluate_files([tokenised, raw], [tokenised], tokenize=tokenize)
    assert not caplog.text
    hiero.evaluate_files([tokenised], [raw], tokenize=tokenize)
    assert "tokenised: 30 lines end in a tokenized period" in caplog.text
