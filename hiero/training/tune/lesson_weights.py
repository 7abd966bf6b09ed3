"""How much a model's lessons weigh.

This sets their weight in text like the corpus; in other text they get more. A dev set is like the
corpus, so there they gain little; what it can show is where they begin to do harm. Some of its
pairs are taught and others are translated, and lessons get the most weight that does no harm.
"""

import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from hiero.base.lines import batches
from hiero.base.settings import Resources
from hiero.base.workers import Workers
from hiero.models.lessons.lesson import MAX_WORDS
from hiero.text.corpus.dev_set import DevSet
from hiero.text.segments.segment import Segment
from hiero.training.tune.lists import MergedLists
from hiero.training.tune.optimizers import Pool, pool_objective
from hiero.translation.features.built_in import fluency_weight, weights_needing
from hiero.translation.teaching import Teacher
from hiero.translation.translator import Translator, batch_size

_STRENGTHS = (0.5, 0.7, 1.0)  # times the starting weights; `lessons/emphasis.py` may double them
_TOLERANCE = 0.002  # of BLEU in [0, 1]
_WORDS = 3500  # to teach, and as many to translate
_LEAST_WORDS = 1000  # of the dev set; fewer can tell nothing
_LIST_SIZE = 45


def lesson_weights(weights: Mapping[str, float], strength: float) -> dict[str, float]:
    """Scale the lessons' starting weights to those of the models that they must argue against."""
    scale = fluency_weight(weights)
    return {name: strength * scale * start for name, start in weights_needing("lessons").items()}


def _lists(
    translator: Translator, segments: list[Segment], references: list[list[list[str]]], threads: int
) -> Pool:
    """Pool the lists of the weakest and the strongest lessons, with the weights' columns."""
    lists = MergedLists(translator.system, references, list(translator.weights))
    with Workers(Resources(threads=threads)) as workers:
        for strength in (_STRENGTHS[0], _STRENGTHS[-1]):
            weights = translator.weights | lesson_weights(translator.weights, strength)
            tasks = batches([segments], batch_size(workers))
            found = translator.with_weights(weights).decode_segments(tasks, _LIST_SIZE, workers)
            for line, kbest in enumerate(found):
                lists.add(line, kbest)
    return lists.pool()


def tune_strength(translator: Translator, dev: DevSet, threads: int) -> float:
    """Choose a strength for `lesson_weights`. The weights must name the lessons' features."""
    segments = translator.reader.read_dev(dev)
    words = np.cumsum([len(segment.tokens) for segment in segments])
    if words[-1] < _LEAST_WORDS:
        return 1.0
    count = int(np.searchsorted(words, 2 * _WORDS, "right"))
    tested = range(1, count, 2)
    references = [
        [translator.codec.target_words(one[at]) for one in dev.references] for at in tested
    ]
    with tempfile.TemporaryDirectory() as folder:
        pupil = translator.with_journal(str(Path(folder, "lessons")))
        pairs = [(segments[at], dev.references[0][at]) for at in range(0, count, 2)]
        if not (references and Teacher(pupil, MAX_WORDS).teach_segments(pairs)):
            return 1.0
        pool = _lists(pupil, [segments[at] for at in tested], references, threads)
    scores = []
    for strength in _STRENGTHS:
        weights = translator.weights | lesson_weights(translator.weights, strength)
        scores.append(pool_objective(pool, np.array(list(weights.values()))))
    pairs_of_scores = zip(_STRENGTHS, scores, strict=True)
    return max(strength for strength, score in pairs_of_scores if score >= max(scores) - _TOLERANCE)
