"""Scores over several tuning seeds, and how sure their differences are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hiero.training.evaluation.metrics import Scorer, sentence_effects

SAMPLES = 2000
_CHANGES = 4  # sentences shown in each direction


class Run(NamedTuple):
    """One system's output for one test set and seed."""

    lines: list[str]
    statistics: Mapping[str, np.ndarray]  # per metric: sentences x columns
    exact_matches: int | None = None  # see `Result`


@dataclass(frozen=True)
class Score:
    """One metric's score for a system, over the tuning seeds.

    The difference to the baseline, its 95% interval and p are None for a baseline itself.
    """

    mean: float
    spread: float | None  # sample standard deviation over the seeds; None with only one
    runs: list[float]
    difference: float | None = None
    interval: tuple[float, float] | None = None
    p: float | None = None


@dataclass(frozen=True)
class Change:
    effect: float  # on corpus BLEU
    source: str
    reference: str
    baseline: str
    system: str
    line: int = 0  # from 1


@dataclass(frozen=True)
class Result:
    """The scores of one system on one test set."""

    system: str
    test: str
    baseline: str | None
    bleu: Score
    ter: Score | None  # None if the config's metrics leave it out, as for `nist`
    seeds: list[int]
    curves: list[list[float]]  # per seed: the dev score of each round of tuning
    changes: list[Change]  # with the first seed
    # Test lines that had an exact match in the corpus, whole or in part. None with the memory off.
    exact_matches: int | None = None
    nist: Score | None = None
    published: dict[str, float] = field(default_factory=dict)  # a paper's figures, by their titles

    @property
    def scores(self) -> dict[str, Score]:
        """The scores that it has, by metric."""
        scores = {"bleu": self.bleu, "ter": self.ter, "nist": self.nist}
        return {metric: score for metric, score in scores.items() if score}


def _resampled(scorer: Scorer, metric: str, runs: Sequence[Run], salt: int) -> np.ndarray:
    """Mean scores of bootstrap samples. Systems draw the same sentences, but their own seeds."""
    size = len(runs[0].lines)
    sentences = np.random.default_rng(0)
    tables = np.stack([run.statistics[metric] for run in runs], axis=1).astype(float)
    draws = np.random.default_rng(salt).integers(len(runs), size=(SAMPLES, len(runs)))
    means = []
    for drawn in draws:
        weights = np.bincount(sentences.integers(size, size=size), minlength=size)
        totals = np.tensordot(weights, tables, 1)
        means.append(sum(scorer.score(metric, totals[run]) for run in drawn) / len(drawn))
    return np.array(means)


def summarize(
    scorer: Scorer, metric: str, runs: Sequence[Run], baseline: Sequence[Run] | None
) -> Score:
    """A paired bootstrap over sentences and seeds, so that a lucky tuning run does not count."""
    scores = [scorer.score(metric, run.statistics[metric].sum(axis=0)) for run in runs]
    mean, spread = float(np.mean(scores)), float(np.std(scores, ddof=1)) if runs[1:] else None
    if baseline is None:
        return Score(mean, spread, scores)
    differences = _resampled(scorer, metric, runs, 1) - _resampled(scorer, metric, baseline, 2)
    low, high = np.percentile(differences, [2.5, 97.5]).tolist()
    contrary = int(min((differences <= 0).sum(), (differences >= 0).sum()))
    difference = mean - summarize(scorer, metric, baseline, None).mean
    return Score(
        mean, spread, scores, difference, (low, high), min(1.0, 2 * (contrary + 1) / (SAMPLES + 1))
    )


def largest_changes(
    scorer: Scorer,
    texts: tuple[Sequence[str], Sequence[str]],
    baseline: Run,
    system: Run,
    count: int = _CHANGES,
) -> list[Change]:
    """The sentences that help and hurt BLEU most. `texts` are the source and a reference."""
    effects = sentence_effects(scorer, baseline.statistics["bleu"], system.statistics["bleu"])
    order = np.argsort(-effects, kind="stable").tolist()
    shown = [at for at in order[:count] if effects[at] > 0]
    shown += [at for at in order[-count:] if effects[at] < 0]
    columns = (*texts, baseline.lines, system.lines)
    rows = ((at, *(column[at] for column in columns)) for at in shown)
    return [
        Change(float(effects[at]), source, reference, one, two, at + 1)
        for at, source, reference, one, two in rows
    ]
