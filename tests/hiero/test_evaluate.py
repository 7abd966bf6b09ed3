import json
import math

import numpy as np
import pytest
import sacrebleu

import hiero
from hiero.evaluate import Scorer
from hiero.report.results import Run, summarize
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
