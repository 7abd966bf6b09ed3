"""A model's lessons at one moment, as a second aligned corpus beside the one it was trained on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np

from hiero.base.jit import Array
from hiero.engines.extract import corpus as indexed
from hiero.engines.extract.on_demand import suffixes
from hiero.models.lessons.lesson import AlignedLesson, LinkedSide
from hiero.models.lessons.ngrams import phrase_hashes
from hiero.models.memory.entry import MemoryEntry, bare_key, memory_key
from hiero.models.memory.nearest import nearest
from hiero.models.memory.plurals import paradigms_of

UNKNOWN = -1
_HALF_AGE = 100  # a lesson's words count half after so many later lessons


@dataclass(frozen=True)
class WordIds:
    """The ids of the corpus's words, and after them those of words that only lessons have."""

    known: Mapping[str, int]
    new: dict[str, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.known) + len(self.new)

    def of(self, word: str | None) -> int:
        return self.known.get(word or "", self.new.get(word or "", UNKNOWN))

    def extended(self, words: Sequence[str]) -> Self:
        unseen = [word for word in dict.fromkeys(words) if self.of(word) == UNKNOWN]
        return replace(self, new=self.new | {word: at for at, word in enumerate(unseen, len(self))})

    @cached_property
    def new_words(self) -> list[str]:
        return list(self.new)


def _flat(lists: Sequence[Sequence[float]], kind: type) -> Array:
    return np.fromiter(chain.from_iterable(lists), kind)


def link_positions(sides: Sequence[LinkedSide]) -> Array:
    """Find the sides' ends of their links, counted from the start of the first side."""
    starts = np.cumsum([0, *(len(side.words) for side in sides)])[:-1]
    linked = [side.linked for side in sides]
    return _flat(linked, np.int64) + np.repeat(starts, list(map(len, linked)))  # type: ignore[no-any-return]


def _longer_side(
    side: indexed.Side, added: Sequence[LinkedSide], ids: WordIds, links: tuple[Array, Array]
) -> indexed.Side:
    """`links` are positions among the added words, and in the whole of the other side."""
    words = np.array([ids.of(word) for one in added for word in one.words], np.int32)
    own, others = (part[np.lexsort(links[::-1])].astype(np.uint32) for part in links)
    tokens = indexed.linked_tokens(words, _flat([one.factors for one in added], float), own, others)
    # Joining plain words is much faster than joining records.
    tokens = np.append(side.tokens.view(np.uint32), tokens.view(np.uint32)).view(indexed.TOKEN)
    ends = len(side.tokens) + np.cumsum([len(one.words) for one in added])
    offsets = np.append(side.offsets, ends)
    return indexed.Side(indexed.read_only(tokens), indexed.read_only(offsets), side.distances)


def _identity(aligned: AlignedLesson) -> tuple[object, ...]:
    return memory_key(aligned.lesson.source), aligned.lesson.context, aligned.lesson.form


def no_lessons(source_ids: Mapping[str, int], target_ids: Mapping[str, int]) -> "LessonCorpus":
    arrays = np.empty(0, indexed.TOKEN), np.zeros(1, np.int64), np.empty((0, 1), np.uint8)
    side = indexed.Side(*map(indexed.read_only, arrays))
    return LessonCorpus(
        [], WordIds(source_ids), WordIds(target_ids), indexed.Corpus(side, side), {}
    )


@dataclass(frozen=True, eq=False)
class LessonCorpus:
    """The lessons as a corpus. It never changes, so a sentence sees all of a lesson or none.

    A lesson is *current* unless a later one has the same source, context and plural form. Only
    current ones count.
    """

    lessons: Sequence[AlignedLesson]
    source_ids: WordIds
    target_ids: WordIds
    corpus: indexed.Corpus  # a pair for each lesson
    current: dict[
        str, tuple[int, ...]
    ]  # per `bare_key` of a source: its current pairs, oldest first

    def updated(self, lessons: Sequence[AlignedLesson]) -> "LessonCorpus":
        """Catch up with the journal's present lessons, which is quick if it has only grown."""
        done = len(self.lessons)
        if done and not (len(lessons) >= done and lessons[done - 1] is self.lessons[-1]):
            return no_lessons(self.source_ids.known, self.target_ids.known).updated(lessons)
        if not (added := lessons[done:]):
            return self
        sources, targets = [one.source for one in added], [one.target for one in added]
        source_ids = self.source_ids.extended([word for one in sources for word in one.words])
        target_ids = self.target_ids.extended([word for one in targets for word in one.words])
        (source, target), starts, ends = self.corpus, *map(link_positions, (sources, targets))
        corpus = indexed.Corpus(
            _longer_side(source, sources, source_ids, (starts, ends + len(target.tokens))),
            _longer_side(target, targets, target_ids, (ends, starts + len(source.tokens))),
        )
        current = dict(self.current)
        for pair, one in enumerate(added, done):
            earlier = current.get(key := bare_key(one.lesson.source), ())
            current[key] = *(at for at in earlier if _identity(lessons[at]) != _identity(one)), pair
        return LessonCorpus(lessons, source_ids, target_ids, corpus, current)

    def like(self, source: str) -> list[MemoryEntry]:
        """List the current lessons with a text's `bare_key`, oldest first."""
        pairs = self.current.get(bare_key(source), ()) if self.current else ()
        return [self.lessons[pair].entry for pair in pairs]

    @cached_property
    def _as_memory(self) -> list[Array]:
        source = self.corpus.source
        offsets, words = source.offsets.astype(np.int32), source.tokens["word"].astype(np.uint16)
        return list(map(indexed.read_only, list[Array]([offsets, words, self._is_current])))

    def near(self, words: Sequence[str], least: float, count: int) -> list[MemoryEntry]:
        """List the current lessons whose sources are nearest to some words. See `nearest`."""
        if not self.lessons:
            return []
        query = np.array(list(map(self.source_ids.of, words))).astype(np.uint16)
        offsets, text, is_current = self._as_memory
        pairs = nearest(query, offsets, text, is_current, least, count)
        return [self.lessons[pair].entry for pair in pairs.tolist()]

    @cached_property
    def paradigms(self) -> list[list[str]]:
        return paradigms_of(self.lessons[pair].entry for pair in self.current_pairs)

    @property
    def current_pairs(self) -> list[int]:
        return list(np.flatnonzero(self._is_current).tolist())

    @cached_property
    def _is_current(self) -> Array:
        marks = np.zeros(len(self.lessons), bool)
        marks[list(chain.from_iterable(self.current.values()))] = True
        return marks

    def _current_positions(self, side: indexed.Side) -> Array:
        return np.flatnonzero(np.repeat(self._is_current, np.diff(side.offsets)))

    @cached_property
    def suffixes(self) -> suffixes.SuffixArray:
        source = self.corpus.source
        return suffixes.latest_first(source.tokens, self._current_positions(source))

    def has_link(self, word: str) -> bool:
        number, starts = self.source_ids.of(word), self.suffixes.word_starts
        if not 0 <= number < len(starts) - 1:
            return False
        positions = self.suffixes.suffixes[starts[number] : starts[number + 1]]
        return bool(self.corpus.source.tokens["links"][positions].any())

    def _per_target_word(self, weights: Array) -> Array:
        """Sum for each target word the weights of the lessons that use it, once for each use."""
        target = self.corpus.target
        each = np.repeat(weights * self._is_current, np.diff(target.offsets))
        return np.bincount(target.tokens["word"], each, len(self.target_ids))

    @cached_property
    def target_counts(self) -> Array:
        return self._per_target_word(np.ones(len(self.lessons)))

    @cached_property
    def recent_target_counts(self) -> Array:
        ages = np.arange(len(self.lessons))[::-1]
        return self._per_target_word(1 / (1 + ages / _HALF_AGE))

    @cached_property
    def ngrams(self) -> Array:
        """The sorted `phrase_hashes` of the target sides."""
        target = self.corpus.target
        hashes = phrase_hashes(target.tokens["word"], target.offsets)
        hashes = hashes[self._current_positions(target)]
        return np.sort(hashes[hashes != 0])
