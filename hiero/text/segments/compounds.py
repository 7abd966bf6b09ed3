"""Splitting compounds by the frequency of their parts (Koehn and Knight 2003)."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from hiero.base.errors import error_at
from hiero.base.files import write_lines
from hiero.base.lines import Lines, PathLike
from hiero.base.sharing import cached

_FILLERS = ("", "s", "es", "n", "en", "-")
_MIN_PART, _MAX_PARTS, _MIN_COUNT, _MAX_LENGTH = 3, 4, 2, 60


class CompoundSplitter:
    def __init__(self, counts: Mapping[str, int]) -> None:
        self._counts = counts
        by_count = sorted(counts, key=counts.__getitem__)
        self._parts = {word.lower(): word for word in by_count if counts[word] >= _MIN_COUNT}
        self._best_parts = cached(self._split, 1 << 16)

    def split(self, word: str) -> tuple[str, ...]:
        return self._best_parts(word)

    def _splits(self, text: str, parts: int) -> Iterator[tuple[str, ...]]:
        if text in self._parts:
            yield (self._parts[text],)
        if parts <= 1:
            return
        for end in range(_MIN_PART, len(text) - _MIN_PART + 1):
            if text[:end] not in self._parts:
                continue
            for filler in _FILLERS:
                rest = text[end + len(filler) :]
                if text.startswith(filler, end) and len(rest) >= _MIN_PART:
                    for others in self._splits(rest, parts - 1):
                        yield (self._parts[text[:end]], *others)

    def _frequency(self, parts: tuple[str, ...]) -> float:
        return sum(math.log(self._counts[part]) for part in parts) / len(parts)

    def _options(self, word: str) -> list[tuple[str, ...]]:
        if len(word) > _MAX_LENGTH or not word.replace("-", "").isalpha():
            return []
        return [parts for parts in self._splits(word.lower(), _MAX_PARTS) if len(parts) > 1]

    def _split(self, word: str) -> tuple[str, ...]:
        """The parts, or the whole word, with the highest geometric mean count."""
        whole = [(word,)] if word in self._counts else []
        return max(whole + self._options(word), key=self._frequency, default=(word,))

    def split_known(self, word: str, is_known: Callable[[str], bool]) -> tuple[str, ...]:
        """The best of the splits whose parts are all known, or else the word."""
        options = [parts for parts in self._options(word) if all(map(is_known, parts))]
        return max(options, key=self._frequency, default=(word,))


def write_counts(path: Path, counts: Mapping[str, int]) -> None:
    write_lines(path, [f"{word}\t{count}" for word, count in counts.items()])


def read_counts(path: PathLike) -> dict[str, int]:
    file, counts = Lines(path), {}
    for number, line in enumerate(file, 1):
        word, _, count = line.partition("\t")
        if not re.fullmatch("[1-9][0-9]{0,15}", count):
            raise error_at(file.name, number, "this file is damaged; train the model again")
        counts[word] = int(count)
    return counts
