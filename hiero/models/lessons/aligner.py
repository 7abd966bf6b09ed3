"""Aligning one new pair by the links of the corpus and of the earlier lessons.

Two HMMs, one each way, take their probabilities from those links. A word whose usual partners are
all missing from the pair is *free*, and free words attract each other. That links new words, and
known words that a correction translates in a new way.
"""

from collections.abc import Sequence
from functools import cached_property
from os.path import commonprefix

import numpy as np

from hiero.base.jit import Array
from hiero.engines.extract import corpus as indexed
from hiero.engines.extract.on_demand import suffixes
from hiero.models.lessons.evidence import link_counts, shared_pairs
from hiero.models.lessons.hmm import jump_probabilities, link_posteriors
from hiero.models.lessons.lesson import LinkedSide
from hiero.models.lessons.taught import UNKNOWN, LessonCorpus
from hiero.text.corpus.anchors import with_anchors
from hiero.text.corpus.links import Link
from hiero.text.segments.segment import is_mark

_THRESHOLD = 0.42  # for the mean of the two models' probabilities of a link
_BETWEEN_FREE_WORDS = 2e-3
_LEAST_FREEDOM = 0.02
_COMMON_START = 4  # letters that make two words look related


def _look_alike(source: Sequence[str], target: Sequence[str]) -> Array:
    likeness = np.zeros((len(source), len(target)))
    by_start: dict[str, list[int]] = {}
    for j, word in enumerate(target):
        by_start.setdefault(word.casefold()[:_COMMON_START], []).append(j)
    for i, word in enumerate(map(str.casefold, source)):
        for j in by_start.get(word[:_COMMON_START], ()):
            shared = commonprefix([word, target[j].casefold()])
            likeness[i, j] = len(shared) / max(len(word), len(target[j]))
    return likeness**2


def _freedom(links: Array, uses: Array, unlinked: Array) -> Array:
    """Per row of `links`: near 1 if neither its partners here nor having none is usual for it."""
    usual = np.minimum((links.sum(axis=1) + unlinked) / (uses + 0.5), 1)
    return np.maximum(1 - np.sqrt(usual), _LEAST_FREEDOM)  # type: ignore[no-any-return]


def _side(words: list[str], own: Array, chances: Array, if_unlinked: Array) -> LinkedSide:
    """One side of a lesson, with each word's lexical factor.

    `own` is each link's position here, and `chances` its w(this word | the other).
    """
    fertility = np.bincount(own, minlength=len(words))
    means = np.bincount(own, chances, len(words)) / np.maximum(fertility, 1)
    factors = np.log10(np.minimum(np.where(fertility > 0, means, if_unlinked), 1))
    return LinkedSide(words, own.tolist(), np.round(factors, 2).tolist())


class PairAligner:
    def __init__(self, corpus: indexed.Corpus, array: suffixes.SuffixArray) -> None:
        self._corpus, self._suffixes = corpus, array

    @cached_property
    def target_counts(self) -> Array:
        """The count of each target word of the corpus; then a 0, for all other words."""
        return np.append(np.bincount(self._corpus.target.tokens["word"]), 0)

    @cached_property
    def _unlinked_targets(self) -> Array:
        tokens = self._corpus.target.tokens
        return np.bincount(tokens["word"][tokens["links"] == 0], minlength=len(self.target_counts))

    @cached_property
    def _unlinked_totals(self) -> list[int]:
        return [1 + int((side.tokens["links"] == 0).sum()) for side in self._corpus]

    @cached_property
    def _jumps(self) -> list[Array]:
        return [jump_probabilities(side.tokens) for side in self._corpus]

    def fit(self, taught: LessonCorpus, source: Sequence[str], target: Sequence[str]) -> float:
        """Measure how much of a source's usual translation, by the corpus alone, a target has."""
        sources, targets = (
            np.unique([ids.of(word) for word in words if not is_mark(word)]).astype(np.int64)
            for ids, words in ((taught.source_ids, source), (taught.target_ids, target))
        )
        if not (len(sources := sources[sources != UNKNOWN]) and len(targets)):
            return 0.0
        links, uses, _ = link_counts(self._corpus, self._suffixes, sources, targets)
        return float(np.minimum(links.sum(axis=1) / np.maximum(uses, 1), 1).mean())

    def align(
        self, taught: LessonCorpus, source: list[str], target: list[str], anchors: Sequence[Link]
    ) -> tuple[LinkedSide, LinkedSide]:
        source_ids, target_ids = (
            taught.source_ids.extended(source),
            taught.target_ids.extended(target),
        )
        sources, rows = np.unique(list(map(source_ids.of, source)), return_inverse=True)
        targets, columns = np.unique(list(map(target_ids.of, target)), return_inverse=True)
        old = link_counts(self._corpus, self._suffixes, sources, targets)
        new = link_counts(taught.corpus, taught.suffixes, sources, targets)
        links, source_uses, source_unlinked = map(np.add, old, new)
        in_lessons = np.append(taught.target_counts, 0).take(targets, mode="clip")
        target_uses = self.target_counts.take(targets, mode="clip") + in_lessons
        target_unlinked = self._unlinked_targets.take(targets, mode="clip")

        # Words that keep coming together belong together, even if they were linked wrongly.
        shared = shared_pairs(taught.corpus, taught.suffixes, sources, targets)
        dice = np.minimum(2 * shared / np.maximum(new.source[:, None] + in_lessons, 1), 1)
        hints = links + shared * dice**2
        free = np.outer(
            _freedom(hints, source_uses, source_unlinked)[rows],
            _freedom(hints.T, target_uses, target_unlinked)[columns],
        )
        hints, guesses = (
            hints[rows][:, columns],
            free * (_BETWEEN_FREE_WORDS + _look_alike(source, target)),
        )
        uses = source_uses[rows] + 1, target_uses[columns] + 1
        unlinked = source_unlinked[rows] + 0.3, target_unlinked[columns] + 0.3
        sizes = [len(side.tokens) + 1000 for side in self._corpus]
        forward = link_posteriors(
            hints / uses[0][:, None] + guesses, unlinked[1] / sizes[1], self._jumps[1]
        )
        backward = link_posteriors(
            (hints / uses[1] + guesses).T, unlinked[0] / sizes[0], self._jumps[0]
        )
        belief = (forward + backward.T) / 2
        found = np.argwhere(belief >= min(_THRESHOLD, belief.max())).tolist()

        i, j = np.array(with_anchors([(i, j) for i, j in found], anchors)).T
        counts, totals = links[rows[i], columns[j]] + 1, self._unlinked_totals
        return (
            _side(source, i, counts / uses[1][j], unlinked[0] / totals[0]),
            _side(target, j, counts / uses[0][i], unlinked[1] / totals[1]),
        )
