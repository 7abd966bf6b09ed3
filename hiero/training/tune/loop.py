"""Decode, merge the k-best lists, optimise, and again."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from hiero.base.errors import HieroError, log, warn_lines
from hiero.base.jit import Array
from hiero.base.lines import batches
from hiero.base.progress import progress
from hiero.base.settings import Resources, TuneSettings
from hiero.base.workers import Workers
from hiero.text.corpus.dev_set import DevSet
from hiero.text.segments.segment import Segment
from hiero.training.evaluation.metrics import Scorer
from hiero.training.tune.least_costs import strictest_harmless
from hiero.training.tune.lists import MergedLists
from hiero.training.tune.optimizers import Mapper, Pool, mert, mira, objective
from hiero.training.tune.probe import probe_lines, trusted_step
from hiero.training.tune.statistics import CLOSEST_LENGTH, TOTALS
from hiero.translation.features.built_in import switched_weights, with_least_costs
from hiero.translation.output.results import KBest
from hiero.translation.translator import Translator, batch_size

_MOST_SCALING = 0.1  # of the references' length


@dataclass(frozen=True)
class Tuned:
    """Tuned weights. Scores are BLEU, or (TER - BLEU) / 2, of the finished dev translations."""

    weights: dict[str, float]
    score: float
    curve: list[float]  # of the starting weights, then of each round's
    signature: str = ""  # sacrebleu's, of BLEU
    objective: float = 0.0  # what was raised: the score, or its negative, or its mean with chrF


def _optimize(
    pool: Pool, start: Array, random: np.random.Generator, settings: TuneSettings, run: Mapper
) -> Array:
    # A feature that never tells two hypotheses apart must keep its weight.
    firsts = np.repeat(pool.offsets[:-1], np.diff(pool.offsets))
    free = np.array([(row != row[firsts]).any() for row in pool.features])
    pool, weights = pool._replace(features=pool.features[free]), start.copy()
    if settings.method == "mira":
        weights[free] = mira(pool, start[free], random)
    elif free.any():
        effort = settings.restarts, settings.directions
        weights[free] = mert(pool, start[free], random, effort, run)
    return weights


def _average(points: Sequence[Array]) -> Array:
    """The mean of the later rounds' weights, which is steadier than any one of them."""
    sizes = [np.abs(point).sum() or 1.0 for point in points]
    scaled = [point * sizes[-1] / size for point, size in zip(points, sizes, strict=True)]
    return np.stack(scaled[len(points) // 2 :]).mean(axis=0)  # type: ignore[no-any-return]


class _DevRuns:
    """Translates the dev set under changing weights, and gathers the lists."""

    def __init__(
        self,
        translator: Translator,
        dev: DevSet,
        names: list[str],
        settings: TuneSettings,
        workers: Workers,
    ) -> None:
        self._translator, self._names, self._workers = translator, names, workers
        self._with_ter, codec = settings.objective == "ter-bleu", translator.codec
        segments = translator.reader.read_dev(dev)
        count = min(settings.max_lines or len(segments), len(segments))
        self._lines = [place * len(segments) // count for place in range(count)]
        self._segments = [segments[line] for line in self._lines]
        texts = [[reference[line] for line in self._lines] for reference in dev.references]
        self.scorer = Scorer(texts, None if codec.is_raw else "none")
        references = [list(map(codec.target_words, row)) for row in zip(*texts, strict=True)]
        self._chrf_share = 0.0 if self._with_ter else settings.chrf_share or 0.0
        self.lists = MergedLists(
            translator.system, references, names, self._with_ter, self._chrf_share
        )
        self.output: list[str] = []  # of the latest run
        self.dead_ends: list[int] = []  # its lines without a derivation
        self._length_scale = 1.0
        self._chosen: dict[int, Array] = {}  # the statistics of its lines

    def weights(self, point: Array) -> dict[str, float]:
        return self._translator.weights | dict(zip(self._names, point.tolist(), strict=True))

    def _decode(
        self, segments: list[Segment], count: int, weights: dict[str, float]
    ) -> Iterator[KBest]:
        tasks = batches([segments], batch_size(self._workers))
        translator = self._translator.with_weights(weights)
        return translator.decode_segments(tasks, count, self._workers)

    def run(self, weights: dict[str, float], count: int) -> tuple[float, float]:
        """Add `count` candidates a line to the lists.

        Returns the score of the finished text, and its objective.
        """
        results, self.output, self.dead_ends = self._decode(self._segments, count, weights), [], []
        for line, kbest in enumerate(progress(results, "tuning", len(self._segments))):
            self._chosen[line] = self.lists.add(line, kbest)
            self.output.append(self._translator.finish(kbest))
            self.dead_ends += [self._lines[line] + 1] * bool(kbest.dead_end)
        totals = self.scorer.statistics("bleu", self.output).sum(axis=0)
        self._length_scale = self._finished_length_scale(*totals[:2])
        bleu, share = self.scorer.score("bleu", totals), self._chrf_share
        if self._with_ter:
            score = (self.scorer.corpus_score("ter", self.output) - bleu) / 2
            return score, -score
        chrf = self.scorer.corpus_score("chrf", self.output) if share else 0.0
        return bleu, bleu + share * (chrf - bleu)

    def _finished_length_scale(self, length: float, wanted: float) -> float:
        """Find how long in tokens the references must seem, for finished text of the right length.

        BLEU's tokens are not ours: it does not part "ng'omu", nor count a compound's parts.
        """
        tokens = np.sum(list(self._chosen.values()), axis=0, dtype=float)
        if not (length and wanted and tokens[TOTALS] and tokens[CLOSEST_LENGTH]):
            return 1.0
        scale = tokens[TOTALS] / tokens[CLOSEST_LENGTH] * wanted / length
        return float(np.clip(scale, 1 - _MOST_SCALING, 1 + _MOST_SCALING))

    def _scaled(self, statistics: Array) -> Array:
        statistics[..., CLOSEST_LENGTH] *= self._length_scale
        return statistics

    def pool(self) -> Pool:
        pool = self.lists.pool()
        return pool._replace(statistics=self._scaled(pool.statistics))

    def step(self, start: Array, proposed: Array) -> Array:
        """Choose the next weights, on the way from those of the latest run to `proposed`."""
        lines = probe_lines(len(self._segments))

        def probe(point: Array) -> float:
            weights = with_least_costs(self.weights(point))
            found = self._decode([self._segments[line] for line in lines], 1, weights)
            rows = np.vstack(list(map(self.lists.statistics, lines, found)))
            return objective(self._scaled(rows.sum(axis=0)))

        before = objective(self._scaled(np.sum([self._chosen[line] for line in lines], axis=0)))
        return trusted_step(start, proposed, before, probe)


def tune(
    translator: Translator, dev: DevSet, settings: TuneSettings, resources: Resources
) -> Tuned:
    """Tunes the features that the weights name.

    The optimisers compare tokens. Each round is judged as the user would: on the finished text.
    """
    weights = dict(translator.weights)
    for name in switched_weights(translator.settings.switches):
        weights.setdefault(name, 0.0)
    names = [name for name in weights if name in translator.system.features.names]
    if not names:
        raise HieroError("the weights name no feature of this system, so there is nothing to tune")
    with_ter, random = settings.objective == "ter-bleu", np.random.default_rng(settings.seed)
    title = "(TER - BLEU) / 2" if with_ter else "BLEU"
    rounds = settings.rounds
    points, curve = [np.array([weights[name] for name in names])], list[float]()
    objectives: list[float] = []
    with Workers(resources) as workers, ThreadPoolExecutor(resources.thread_count) as threads:
        runs = _DevRuns(translator, dev, names, settings, workers)
        tried = [with_least_costs(runs.weights(points[0]))]
        for done in range(rounds + 1):
            known = len(runs.lists)
            score, raised = runs.run(tried[-1], settings.kbest if done < rounds else 1)
            curve.append(score)
            objectives.append(raised)
            log.info("tuning, round %d: dev %s %.2f", done, title, curve[-1])
            if done == rounds or (len(runs.lists) == known and curve[-1] == curve[-2]):
                break
            proposed = _optimize(pool := runs.pool(), points[-1], random, settings, threads.map)
            point = runs.step(points[-1], proposed)
            points.append(_average([*points[1:], point]) if done == rounds - 1 else point)
            tried.append(strictest_harmless(runs.weights(points[-1]), names, pool))
    warn_lines(dev.name, runs.dead_ends, "lines without a derivation count as empty")
    runs.scorer.explain_zero(dev.name, runs.scorer.statistics("bleu", runs.output))
    best = int(np.argmax(objectives))
    return Tuned(tried[best], curve[best], curve, runs.scorer.signature("bleu"), objectives[best])
