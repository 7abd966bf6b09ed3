"""How wide a beam a model needs.

The forest's scores know no n-grams across the edge of a gap. That matters little where two
languages order their words alike, and much where they do not. So the beam is widened for as long
as that finds clearly better translations. The model's score judges them, since it varies far less
by chance than BLEU does.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from hiero.base.lines import batches
from hiero.base.settings import Resources
from hiero.base.workers import Workers
from hiero.text.corpus.dev_set import DevSet
from hiero.text.segments.segment import Segment
from hiero.translation.translator import Translator, batch_size

# What the next beam must gain over each, per source word and in the beam's own unit. The first
# step nearly doubles the search's time. Later ones add less, so they need to gain less.
_LEAST_GAINS = {4.0: 0.005, 6.0: 0.002, 8.0: 0.002}
_WIDEST = 10.0
_WORDS = 3000  # of the dev set that are translated, at most


def _word_count(segments: Sequence[Segment]) -> int:
    return sum(len(segment.tokens) for segment in segments)


def _total_score(
    translator: Translator, beam: float, segments: list[Segment], workers: Workers
) -> float:
    system, weights = translator.system, translator.weights
    settings = replace(translator.settings, beam=beam, mbr=0)
    found = Translator(system, weights, settings, translator.reader).decode_segments(
        batches([segments], batch_size(workers)), 1, workers
    )
    return sum(float(kbest.scores[0]) for kbest in found) / system.features.lm_weight(weights)


def choose_beam(translator: Translator, dev: DevSet, resources: Resources) -> float:
    segments = translator.reader.read_dev(dev)
    segments = segments[:: 1 + _word_count(segments) // _WORDS]
    with Workers(resources) as workers:
        beams = (*_LEAST_GAINS, _WIDEST)
        scores = (_total_score(translator, beam, segments, workers) for beam in beams)
        for beam, (score, wider_score) in zip(_LEAST_GAINS, pairwise(scores), strict=True):
            if wider_score - score <= _LEAST_GAINS[beam] * _word_count(segments):
                return beam
    return _WIDEST
