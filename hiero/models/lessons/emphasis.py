"""How much a model's lessons count, by how their target words differ from the corpus's."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.models.lessons.taught import LessonCorpus

# `LessonWords` mixes the lessons' word frequencies into the corpus's with this weight. The first
# few lessons count as part of a text of at least some words.
_MIXTURE, _LEAST_WORDS = 0.2, 200
_MOST_NOVELTY = 2  # with more, translations fill up with the lessons' words
_LEAST_NEW_SHARE = 0.005  # of words, in any real text
_CHANCE_NEW_WORDS = 3  # so few new words say little about a text


class Emphasis(NamedTuple):
    word_gains: Array  # per target word: log10 of how much likelier the lessons make it, or 0
    novelty: float  # multiplies the lessons' features; 1 for lessons that are like the corpus


def _novelty(recent: Array, counts: Array) -> float:
    """The further a text is from the corpus, the less the corpus's models should be trusted.

    In more text of its kind, about as many words are new as it has words that occur once.
    """
    expected = recent.sum() * max((counts == 1).sum() / counts.sum(), _LEAST_NEW_SHARE)
    ratio = (recent[counts == 0].sum() + _CHANCE_NEW_WORDS) / (expected + _CHANCE_NEW_WORDS)
    return float(np.clip(ratio, 1, _MOST_NOVELTY))


def emphasis_of(taught: LessonCorpus, corpus_counts: Array) -> Emphasis:
    """`corpus_counts` has one for each target word of the corpus, and then a 0 for all others."""
    recent = taught.recent_target_counts
    counts = corpus_counts.take(np.arange(len(recent)), mode="clip")
    ratios = recent / (recent.sum() + _LEAST_WORDS) / ((counts + 0.5) / counts.sum())
    gains = np.log10(np.maximum(1 - _MIXTURE + _MIXTURE * ratios, 1))
    return Emphasis(gains, _novelty(recent, counts))
