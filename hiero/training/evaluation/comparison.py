"""Two outputs of one test set: how they score, and where they differ most."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from hiero.base.ngrams import ORDER
from hiero.training.evaluation.metrics import Scorer, sentence_effects, sign_test
from hiero.training.evaluation.nist import Ngram, ngram_counts
from hiero.training.evaluation.results import Change, Run, Score, largest_changes, summarize

_BAND, _BANDS = 10, 5  # words in a band of lengths; the last band has no end


class Outputs(NamedTuple):
    """What is compared, line by line. The second output is judged against the first."""

    names: tuple[str, str]
    lines: tuple[list[str], list[str]]
    references: list[list[str]]
    source: list[str] | None


class LengthBand(NamedTuple):
    words: str  # of the first reference, as in 11-20
    sentences: int
    bleu: tuple[float, float]


class NgramChange(NamedTuple):
    ngram: str
    matches: tuple[int, int]  # how often each output has it where a reference does


@dataclass(frozen=True)
class Comparison:
    outputs: Outputs
    scores: dict[str, tuple[Score, Score]]  # by metric
    signatures: dict[str, str]
    different: int  # lines
    wins: int  # lines of the second output that raise the first's BLEU
    losses: int
    sign_p: float
    bands: list[LengthBand]
    ngrams: list[tuple[list[NgramChange], list[NgramChange]]]  # by order: each output's gains
    changes: list[Change]


def _bands(scorer: Scorer, reference: Sequence[str], runs: Sequence[Run]) -> list[LengthBand]:
    lengths = np.array([len(scorer.words(line)) for line in reference])
    places, bands = np.clip((lengths - 1) // _BAND, 0, _BANDS - 1), []
    for place in np.unique(places).tolist():
        first, rows = place * _BAND + 1, places == place
        words = f"over {first - 1}" if place == _BANDS - 1 else f"{first}-{first + _BAND - 1}"
        one, two = (scorer.score("bleu", run.statistics["bleu"][rows].sum(axis=0)) for run in runs)
        bands.append(LengthBand(words, int(rows.sum()), (one, two)))
    return bands


def _matches(scorer: Scorer, outputs: Outputs) -> tuple[Counter[Ngram], Counter[Ngram]]:
    """Count each output's n-grams as BLEU does: no more often than a reference has them."""
    matches = Counter[Ngram](), Counter[Ngram]()
    for row in zip(*outputs.lines, *outputs.references, strict=True):
        counts = [ngram_counts(scorer.words(line), ORDER) for line in row]
        allowed = reduce(or_, counts[2:])
        for total, own in zip(matches, counts, strict=False):
            total.update(own & allowed)
    return matches


def _ngram_changes(
    scorer: Scorer, outputs: Outputs, count: int
) -> list[tuple[list[NgramChange], list[NgramChange]]]:
    first, second = _matches(scorer, outputs)

    def most(gains: Counter[Ngram], order: int) -> list[NgramChange]:
        ranked = sorted((-gain, ngram) for ngram, gain in gains.items() if len(ngram) == order)
        return [NgramChange(" ".join(one), (first[one], second[one])) for _, one in ranked[:count]]

    gains = first - second, second - first
    return [(most(gains[0], order), most(gains[1], order)) for order in range(1, ORDER + 1)]


def compare(outputs: Outputs, scorer: Scorer, count: int) -> Comparison:
    """Compare by the scorer's metrics. Each list of n-grams or of sentences has up to `count`."""
    for name, lines in zip(outputs.names, outputs.lines, strict=True):
        scorer.check_output(name, lines)
    first, second = runs = [
        Run(lines, {metric: scorer.statistics(metric, lines) for metric in scorer.metrics})
        for lines in outputs.lines
    ]
    statistics = first.statistics["bleu"], second.statistics["bleu"]
    effects = sentence_effects(scorer, *statistics)
    texts = outputs.source or [""] * len(first.lines), outputs.references[0]
    return Comparison(
        outputs=outputs,
        scores={
            name: (
                summarize(scorer, name, [first], None),
                summarize(scorer, name, [second], [first]),
            )
            for name in scorer.metrics
        },
        signatures={name: scorer.signature(name) for name in scorer.metrics},
        different=sum(map(str.__ne__, *outputs.lines)),
        wins=int((effects > 0).sum()),
        losses=int((effects < 0).sum()),
        sign_p=sign_test(scorer, *statistics),
        bands=_bands(scorer, outputs.references[0], runs),
        ngrams=_ngram_changes(scorer, outputs, count),
        changes=largest_changes(scorer, texts, first, second, count),
    )
