"""Turning sentence pairs into lessons: read as the corpus was, aligned, and put on disk."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from itertools import islice
from typing import NamedTuple

from hiero.base.errors import HieroError, warn_lines
from hiero.models.lessons.lesson import AlignedLesson, Lesson
from hiero.text.corpus.anchors import anchored_words
from hiero.text.corpus.links import Link
from hiero.text.segments.matches import NO_CONTEXT, Context
from hiero.text.segments.segment import Segment
from hiero.translation.translator import Translator

_GROUP = 64  # pairs that are aligned by the same earlier lessons, and written together
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


class _UnfitPairError(HieroError):
    """The message says what the pair has."""


class _Pair(NamedTuple):
    texts: tuple[str, str]
    words: tuple[list[str], list[str]]
    anchors: list[Link]
    context: Context


class Teacher:
    """Gives lessons to a translator whose rules take them. Safe to share between threads."""

    def __init__(self, translator: Translator, max_length: int) -> None:
        rules = translator.system.parts.teachable_rules
        assert rules and rules.journal
        self._reader, self._max_length = translator.reader, max_length
        self._rules, self.journal = rules, rules.journal

    def _read(self, source: str, target: str, context: Context = NO_CONTEXT) -> _Pair:
        if _NOT_TEXT.search(source + target):
            raise _UnfitPairError("a NUL or text that is not valid Unicode")
        if "\n" in target.strip() or ("\n" in source.strip() and not self._reader.takes_trees):
            raise _UnfitPairError("a line break")
        return self._pair(self._reader.read_as_corpus(source), target, context)

    def _pair(self, source: Segment, target: str, context: Context = NO_CONTEXT) -> _Pair:
        sides = source, self._reader.codec.target_segment(target)
        if any(side.too_long or len(side.tokens) > self._max_length for side in sides):
            raise _UnfitPairError(f"over {self._max_length} words on a side")
        if not all(side.tokens for side in sides):
            raise _UnfitPairError("an empty side")
        texts = sides[0].typed.strip(), target.strip()
        return _Pair(texts, *anchored_words(sides[0].tokens, sides[1].tokens), context)

    def _store(self, pairs: Iterable[_Pair]) -> list[Lesson]:
        taught, aligner = self._rules.taught(), self._rules.aligner
        time = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        aligned = [
            AlignedLesson(
                Lesson(0, *texts, time, *context[:2]), *aligner.align(taught, *words, anchors)
            )
            for texts, words, anchors, context in pairs
        ]
        return [added.lesson for added in self.journal.add(aligned)]

    def _store_all(self, pairs: Iterator[_Pair]) -> list[Lesson]:
        lessons: list[Lesson] = []
        # Early lessons have the most to tell the next ones, so the groups start small.
        while group := list(islice(pairs, min(1 + len(lessons) // 8, _GROUP))):
            lessons += self._store(group)
        return lessons

    def teach_segments(self, pairs: Iterable[tuple[Segment, str]]) -> list[Lesson]:
        """Teach pairs whose sources have been read already, and leave out those that are unfit."""
        usable = []
        for source, target in pairs:
            with suppress(_UnfitPairError):
                usable.append(self._pair(source, target))
        return self._store_all(iter(usable))

    def teach(self, source: str, target: str) -> Lesson:
        try:
            pair = self._read(source, target)
        except _UnfitPairError as error:
            raise HieroError(f"a pair with {error} cannot be learnt") from None
        return self._store([pair])[0]

    def teach_all(
        self, pairs: Iterable[tuple[str, str, Context]], place_of: Callable[[int], tuple[str, int]]
    ) -> list[Lesson]:
        """Teach many pairs. Unfit ones are skipped with a warning, unless there are no others.

        `place_of` gives the file and the line of a pair, by its index.
        """
        faults: dict[tuple[str, str], list[int]] = defaultdict(list)

        def usable() -> Iterator[_Pair]:
            for index, pair in enumerate(pairs):
                try:
                    yield self._read(*pair)
                except _UnfitPairError as error:
                    name, line = place_of(index)
                    faults[name, str(error)].append(line)

        lessons = self._store_all(usable())
        for (name, fault), lines in faults.items():
            if not lessons:
                raise HieroError(f"{name}, line {lines[0]}: a pair with {fault} cannot be learnt")
            warn_lines(name, lines, f"pairs with {fault} are skipped")
        return lessons
