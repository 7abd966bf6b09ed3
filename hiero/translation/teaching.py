"""Turning sentence pairs into lessons: read as the corpus was, aligned, and put on disk."""

import re
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from itertools import groupby, islice
from operator import itemgetter
from typing import NamedTuple

from hiero.base.errors import HieroError, StorageError, log, on_interrupt, warn_lines
from hiero.base.sharing import ProcessLock
from hiero.models.lessons.lesson import AlignedLesson, Lesson
from hiero.models.lessons.shifts import find_shift
from hiero.text.corpus.anchors import anchored_words
from hiero.text.corpus.links import Link
from hiero.text.segments.matches import NO_CONTEXT, Context
from hiero.text.segments.segment import PLACEHOLDER, UNMATCHED, Segment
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
    lone_placeholders: list[str]  # those that only one side has


def _kept(lessons: Sequence[Lesson]) -> str:
    if not lessons:
        return "none of these pairs was stored"
    numbers = f"{lessons[0].number} to {lessons[-1].number}"
    return f"{len(lessons):,} of these pairs were stored, from the first on, as lessons {numbers}"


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
        words, anchors = anchored_words(sides[0].tokens, sides[1].tokens)
        lone = [
            token.verbatim
            for side, own in zip(sides, words, strict=True)
            for token, word in zip(side.tokens, own, strict=True)
            if (token.word, word) == (PLACEHOLDER, UNMATCHED) and token.verbatim != "%%"
        ]
        may_lack_number = context.form == 0  # as in "One file"
        return _Pair(texts, words, anchors, context, [] if may_lack_number else lone)

    def _store(self, pairs: Iterable[_Pair]) -> list[Lesson]:
        taught, aligner = self._rules.taught(), self._rules.aligner
        time = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        aligned = [
            AlignedLesson(
                Lesson(0, *texts, time, *context[:2]), *aligner.align(taught, *words, anchors)
            )
            for texts, words, anchors, context, _ in pairs
        ]
        return [added.lesson for added in self.journal.add(aligned)]

    def _store_all(self, pairs: Iterator[_Pair]) -> list[Lesson]:
        """Store pairs in groups. If that is cut short, the user hears how many are kept."""
        lessons, storing, stopped = list[Lesson](), ProcessLock(), threading.Event()

        def farewell() -> None:
            stopped.set()
            with storing:  # another thread may be writing a group
                log.warning("stopped: %s", _kept(lessons))

        try:
            with on_interrupt(farewell):
                # Early lessons have the most to tell the next ones, so the groups start small.
                while group := list(islice(pairs, min(1 + len(lessons) // 8, _GROUP))):
                    with storing:
                        lessons += [] if stopped.is_set() else self._store(group)
        except StorageError as error:
            raise StorageError(f"{error}; {_kept(lessons)}") from None
        return lessons

    def teach_segments(self, pairs: Iterable[tuple[Segment, str]]) -> list[Lesson]:
        """Teach pairs whose sources have been read already, and leave out those that are unfit."""
        usable = []
        for source, target in pairs:
            with suppress(_UnfitPairError):
                usable.append(self._pair(source, target))
        return self._store_all(iter(usable))

    def teach(self, source: str, target: str, context: Context = NO_CONTEXT) -> Lesson:
        try:
            pair = self._read(source, target, context)
        except _UnfitPairError as error:
            raise HieroError(f"a pair with {error} cannot be learnt") from None
        (lesson,) = self._store([pair])
        if pair.lone_placeholders:
            cause = "lesson %d has %s on one side only; if that is a slip, teach it again"
            log.warning(cause, lesson.number, pair.lone_placeholders[0])
        return lesson

    def _warn_of_shift(self, pairs: Sequence[tuple[_Pair, tuple[str, int]]]) -> None:
        """Each pair comes with its file and line."""
        taught, aligner = self._rules.taught(), self._rules.aligner

        def fit(source: int, target: int) -> float:
            return aligner.fit(taught, pairs[source][0].words[0], pairs[target][0].words[1])

        if shift := find_shift(len(pairs), fit):
            distance = "one pair" if abs(shift.lines) == 1 else f"{abs(shift.lines)} pairs"
            log.warning(
                "%s, line %d: from about here on the sides seem shifted, with each translation %s "
                "too %s; if so, take the lessons back with `hiero forget`",
                *pairs[shift.first][1],
                distance,
                "late" if shift.lines > 0 else "early",
            )

    def teach_all(
        self, pairs: Iterable[tuple[str, str, Context]], place_of: Callable[[int], tuple[str, int]]
    ) -> list[Lesson]:
        """Teach many pairs. Unfit ones are skipped with a warning, unless there are no others.

        `place_of` gives the file and the line of a pair, by its index.
        """
        faults: dict[tuple[str, str], list[int]] = defaultdict(list)
        taught: list[tuple[_Pair, tuple[str, int]]] = []

        def usable() -> Iterator[_Pair]:
            for index, texts in enumerate(pairs):
                name, line = place_of(index)
                try:
                    taught.append((pair := self._read(*texts), (name, line)))
                except _UnfitPairError as error:
                    faults[name, str(error)].append(line)
                else:
                    yield pair

        lessons = self._store_all(usable())
        for (name, fault), lines in faults.items():
            if not lessons:
                raise HieroError(f"{name}, line {lines[0]}: a pair with {fault} cannot be learnt")
            warn_lines(name, lines, f"pairs with {fault} are skipped")
        doubtful = (place for pair, place in taught if pair.lone_placeholders)
        for name, places in groupby(doubtful, itemgetter(0)):
            what = "pairs with a placeholder on one side only are learnt, but check them"
            warn_lines(name, [line for _, line in places], what)
        self._warn_of_shift(taught)
        return lessons
