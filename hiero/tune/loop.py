"""Decode, merge the k-best lists, optimise, and again."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from hiero.corpus.vocabulary import Vocabulary
from hiero.errors import HieroError, log
from hiero.features import switched_weights
from hiero.jit import Array
from hiero.progress import progress
from hiero.settings import Resources, TuneSettings
from hiero.text import (
    Lines,
    PathLike,
    Paths,
    as_list,
    batches,
    name_of,
    require_same_length,
    split_tokens,
)
from hiero.translate.decoder import Decoder, engine_of
from hiero.translate.engine import Engine, batch_size
from hiero.translate.glossary import Unit
from hiero.translate.results import KBest
from hiero.tune.optimizers import Mapper, Pool, mert, mira, objective
from hiero.tune.statistics import COLUMNS, statistics
from hiero.workers import Workers

_ROUNDS = {"mira": 6, "mert": 15}


@dataclass(frozen=True)
class Tuned:
    """Scores are BLEU, or (TER - BLEU) / 2, on the dev set as really decoded."""

    weights: dict[str, float]
    score: float
    curve: list[float]  # of the starting weights, then of each round's


class _Lists:
    """The hypotheses seen so far. Two that an optimiser cannot tell apart are kept once."""

    def __init__(
        self, engine: Engine, references: Sequence[Sequence[list[str]]], names: list[str], ter: bool
    ) -> None:
        system = engine.system
        self._columns, self._ter = [system.features.index(name) for name in names], ter
        self._words = Vocabulary(system.grammar.target_ids)
        self._known = len(self._words)
        self._references = [[self._ids(words) for words in group] for group in references]
        self._rows = [np.empty((0, len(names) + COLUMNS), np.float32) for _ in references]
        self._mixer = np.random.default_rng(0).integers(1, 2**63, len(names) + COLUMNS)

    def _ids(self, words: Iterable[str]) -> Array:
        return np.array([self._words[word] for word in words], np.int32)

    def _encode(self, kbest: KBest) -> tuple[Array, Array]:
        if len(kbest.pieces) != 1:
            return self._ids(kbest.word_lists[0]), np.array([0, len(kbest.word_lists[0])])
        _, new_words, found = kbest.pieces[0]
        is_new, words = found.words >= self._known, found.words.copy()
        words[is_new] = self._ids(["", "", *new_words])[words[is_new] - self._known]
        return words, found.word_offsets

    def add(self, results: Iterable[KBest]) -> Array:
        """Merge one decoding of the dev set. Returns the totals of its best translations."""
        totals = np.zeros(COLUMNS)
        for sentence, kbest in enumerate(results):
            found = statistics(*self._encode(kbest), self._references[sentence], self._ter)
            totals += found[0]
            new = np.hstack([kbest.features[:, self._columns].astype(np.float32), found])
            rows = np.vstack([self._rows[sentence], new])
            _, first = np.unique(rows.view(np.int32) @ self._mixer, return_index=True)
            self._rows[sentence] = rows[np.sort(first)]
        return totals

    def __len__(self) -> int:
        return sum(map(len, self._rows))

    def pool(self) -> Pool:
        rows = np.vstack(self._rows)
        offsets = np.cumsum([0, *map(len, self._rows)])
        return Pool(rows[:, :-COLUMNS].T.copy(), rows[:, -COLUMNS:].copy(), offsets)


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


def tune(
    engine: Engine,
    sentences: Sequence[list[Unit]],
    references: Sequence[Sequence[list[str]]],
    settings: TuneSettings,
    resources: Resources,
) -> Tuned:
    """`references[s]` are those of sentence s. Tunes the features that the weights name."""
    unnamed = {
        name: 0.0
        for name in switched_weights(engine.settings.switches)
        if name not in engine.weights
    }
    engine = Engine(engine.system, engine.weights | unnamed, engine.settings)
    names = [name for name in engine.weights if name in engine.system.features]
    if not names:
        raise HieroError("the weights name no feature of this system, so there is nothing to tune")
    ter, random = settings.objective == "ter-bleu", np.random.default_rng(settings.seed)
    title, sign = ("(TER - BLEU) / 2", -1) if ter else ("BLEU", 1)
    rounds = _ROUNDS[settings.method] if settings.iterations is None else settings.iterations
    lists, tried, curve = _Lists(engine, references, names, ter), [], []
    points = [np.array([engine.weights[name] for name in names])]
    with Workers(resources) as workers, ThreadPoolExecutor(resources.thread_count) as threads:
        tasks = list(batches([list(sentences)], batch_size(workers)))
        for done in range(rounds + 1):
            before = len(lists)
            results = engine.decode_batches(tasks, settings.kbest if done < rounds else 1, workers)
            tried.append(engine.weights)
            curve.append(100 * objective(lists.add(progress(results, "tuning", len(sentences)))))
            log.info("tuning, round %d: dev %s %.2f", done, title, sign * curve[-1])
            if done == rounds or (len(lists) == before and curve[-1] == curve[-2]):
                break
            points.append(_optimize(lists.pool(), points[-1], random, settings, threads.map))
            point = _average(points[1:]) if done == rounds - 1 else points[-1]
            changed = dict(zip(names, point.tolist(), strict=True))
            engine = Engine(engine.system, engine.weights | changed, engine.settings)
    best = int(np.argmax(curve))
    return Tuned(tried[best], sign * curve[best], [sign * value for value in curve])


def read_dev_set(source: PathLike, references: Sequence[PathLike]) -> list[list[str]]:
    """The lines of the source, then of each reference."""
    texts: Mapping[PathLike, list[str]] = {
        path: list(Lines(path)) for path in [source, *references]
    }
    require_same_length({name_of(path): len(lines) for path, lines in texts.items()})
    if not references or not any(map(str.strip, texts[source])):
        raise HieroError(f"{name_of(source)}: a dev set needs a sentence and a reference")
    return [texts[path] for path in [source, *references]]


def tune_weights(
    decoder: Decoder,
    source: PathLike,
    references: Paths,
    *,
    settings: TuneSettings | None = None,
    resources: Resources | None = None,
) -> Tuned:
    """Tune a decoder's weights on tokenised text. The result is never worse there than they are."""
    sources, *targets = read_dev_set(source, as_list(references))
    sentences = [list[Unit](split_tokens(line)) for line in sources]
    groups = [list(map(split_tokens, group)) for group in zip(*targets, strict=True)]
    return tune(
        engine_of(decoder), sentences, groups, settings or TuneSettings(), resources or Resources()
    )
