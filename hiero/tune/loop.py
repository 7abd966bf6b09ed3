"""Decode, merge the k-best lists, optimise, and again."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from hiero.corpus.dev_set import DevSet
from hiero.errors import HieroError, log
from hiero.evaluate import Scorer
from hiero.features import switched_weights
from hiero.jit import Array
from hiero.progress import progress
from hiero.segments.glossary import NO_TERMS
from hiero.settings import Resources, TuneSettings
from hiero.translate.translator import Translator, batch_size
from hiero.tune.lists import MergedLists
from hiero.tune.optimizers import Mapper, Pool, mert, mira
from hiero.workers import Workers

_ROUNDS = {"mira": 6, "mert": 15}


@dataclass(frozen=True)
class Tuned:
    """Scores are BLEU, or (TER - BLEU) / 2, of the dev set's finished translations."""

    weights: dict[str, float]
    score: float
    curve: list[float]  # of the starting weights, then of each round's
    signature: str = ""  # sacrebleu's, of BLEU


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


def _dev_score(scorer: Scorer, lines: list[str], with_ter: bool) -> float:
    bleu = scorer.corpus_score("bleu", lines)
    return (scorer.corpus_score("ter", lines) - bleu) / 2 if with_ter else bleu


def tune(
    translator: Translator, dev: DevSet, settings: TuneSettings, resources: Resources
) -> Tuned:
    """Tunes the features that the weights name.

    The optimisers compare tokens. Each round is judged as the user would: on the finished text.
    """
    weights, codec = dict(translator.weights), translator.codec
    for name in switched_weights(translator.settings.switches):
        weights.setdefault(name, 0.0)
    names = [name for name in weights if name in translator.system.features]
    if not names:
        raise HieroError("the weights name no feature of this system, so there is nothing to tune")
    with_ter, random = settings.objective == "ter-bleu", np.random.default_rng(settings.seed)
    title = "(TER - BLEU) / 2" if with_ter else "BLEU"
    rounds = _ROUNDS[settings.method] if settings.iterations is None else settings.iterations
    scorer = Scorer(dev.references, None if codec.is_raw else "none")
    references = [list(map(codec.target_words, row)) for row in zip(*dev.references, strict=True)]
    lists = MergedLists(translator.system, references, names, with_ter)
    points, tried, curve = [np.array([weights[name] for name in names])], [], []
    with Workers(resources) as workers, ThreadPoolExecutor(resources.thread_count) as threads:
        size = batch_size(workers)
        batches = list(translator.reader.read(dev.source, dev.name, NO_TERMS, dev.trees, size))
        for done in range(rounds + 1):
            translator, known, lines = translator.with_weights(weights), len(lists), []
            count = settings.kbest if done < rounds else 1
            results = translator.decode_segments(batches, count, workers)
            for line, kbest in enumerate(progress(results, "tuning", len(dev.source))):
                lists.add(line, kbest)
                lines.append(translator.finish(kbest))
            tried.append(weights)
            curve.append(_dev_score(scorer, lines, with_ter))
            log.info("tuning, round %d: dev %s %.2f", done, title, curve[-1])
            if done == rounds or (len(lists) == known and curve[-1] == curve[-2]):
                break
            points.append(_optimize(lists.pool(), points[-1], random, settings, threads.map))
            point = _average(points[1:]) if done == rounds - 1 else points[-1]
            weights = weights | dict(zip(names, point.tolist(), strict=True))
    scorer.explain_zero(dev.name, scorer.statistics("bleu", lines))
    best = int(np.argmin(curve) if with_ter else np.argmax(curve))
    return Tuned(tried[best], curve[best], curve, scorer.signature("bleu"))
