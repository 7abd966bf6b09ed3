"""The memory's file, and looking texts up in it. See docs/formats.md."""

import json
import zlib
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.base.lines import PathLike
from hiero.engines.extract import corpus
from hiero.models.array_files import ArrayFile
from hiero.models.memory.entry import MemoryEntry, key_hash
from hiero.models.memory.nearest import nearest

BLOCK = 64  # entries that are compressed together
WHOLE = -1  # see `Sentences.places`


class Sentences(NamedTuple):
    """The sources that near matches are looked for among."""

    offsets: Array
    words: Array  # see `word_hashes`
    entries: Array
    places: Array  # among its entry's sentences; WHOLE unless both sides have as many
    is_trained: Array  # whether the rules were extracted from it; tuning sees no others


class MemoryFile(NamedTuple):
    """A memory's contents. These fields' names, and those within, are part of the format."""

    block_offsets: Array
    blocks: Array  # each is a JSON list of entries, compressed by zlib
    keys: Array  # each source's `key_hash`, sorted
    key_entries: Array
    sentences: Sentences
    paradigms: list[list[str]]


MEMORY = ArrayFile(MemoryFile, b"hiero-mt memory\n", 3, "a translation memory")


class TranslationMemory:
    """An open memory. Safe to share between threads."""

    def __init__(self, path: PathLike) -> None:
        self._file = file = MEMORY.read(path)
        self.paradigms = file.paradigms

        @lru_cache(maxsize=256)
        def block(number: int) -> list[MemoryEntry]:
            data = file.blocks[file.block_offsets[number] : file.block_offsets[number + 1]]
            return [MemoryEntry(*fields) for fields in json.loads(zlib.decompress(data.data))]

        self._block = block

    def _entry(self, number: int) -> MemoryEntry:
        return self._block(number // BLOCK)[number % BLOCK]

    def entries(self) -> Iterator[MemoryEntry]:
        for number in range(len(self._file.block_offsets) - 1):
            yield from self._block(number)

    def like(self, source: str) -> list[MemoryEntry]:
        """List, in the corpus's order, all entries with a text's `bare_key`, and maybe others."""
        keys, key = self._file.keys, np.uint32(key_hash(source))
        numbers = self._file.key_entries[keys.searchsorted(key) : keys.searchsorted(key, "right")]
        return list(map(self._entry, numbers.tolist()))

    @cached_property
    def _everything(self) -> Array:
        return corpus.read_only(np.ones_like(self._file.sentences.is_trained))

    def near(
        self, hashes: Array, least: float, count: int, trained_only: bool
    ) -> Iterator[tuple[MemoryEntry, int]]:
        """Yield the nearest sentences, each as its entry and its place there. See `nearest`."""
        offsets, words, entries, places, is_trained = self._file.sentences
        is_usable = is_trained if trained_only else self._everything
        for sentence in nearest(hashes, offsets, words, is_usable, least, count).tolist():
            yield self._entry(int(entries[sentence])), int(places[sentence])
