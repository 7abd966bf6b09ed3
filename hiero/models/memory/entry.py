"""A pair of the memory, and the keys that it is found by."""

import zlib
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.base.lines import split_tokens
from hiero.base.normal_forms import in_normal_form
from hiero.text.raw.sentences import LIST_MARKER
from hiero.text.segments.matches import Context
from hiero.text.segments.segment import CODE, TAG, Token


class MemoryEntry(NamedTuple):
    """A pair of the corpus, or a lesson. All fields but the last are part of the file's format."""

    source: str
    target: str
    file: str = ""
    line: int = 0
    context_name: str = ""
    form: int | None = None
    date: int = 0  # as 20301231; 0 if it is not known
    is_part: bool = False  # whether it is a line of an entry with line breaks
    lesson: int | None = None

    @property
    def origin(self) -> str:
        return f"lesson {self.lesson}" if self.lesson else f"{self.file}, line {self.line}"

    @property
    def context(self) -> Context:
        return Context(self.context_name, self.form, self.file.rpartition("/")[2])

    @property
    def has_line_breaks(self) -> bool:
        return "\n" in self.source or "\n" in self.target

    def without_marker(self) -> "MemoryEntry":
        """Take off a bullet or an item's number, if both sides begin with the same."""
        source, target = self.source.lstrip(), self.target.lstrip()
        if not ((marker := LIST_MARKER.match(source)) and target.startswith(marker[0])):
            return self
        return self._replace(source=source[marker.end() :], target=target[marker.end() :])


def memory_key(text: str) -> str:
    """A text's key in the translation memory. It ignores spacing and how accents are encoded."""
    return " ".join(split_tokens(in_normal_form("NFC", text)))


def bare_key(text: str) -> str:
    """A text's `memory_key` without a bullet or an item's number."""
    key = memory_key(text)
    return key[marker.end() :] if (marker := LIST_MARKER.match(key)) else key


def key_hash(text: str) -> int:
    return zlib.crc32(bare_key(text).encode(errors="replace"))


@lru_cache(maxsize=1 << 16)
def word_hash(word: str) -> int:
    return zlib.crc32(word.casefold().encode(errors="replace")) & 0xFFFF


def word_hashes(tokens: Iterable[Token]) -> Array:
    """Hash words to 16 bits. All numbers count as one word, and so do all placeholders."""
    words = (
        word
        for token in tokens
        for word in ((token.verbatim,) if token.word in (CODE, TAG) else token.words)
    )
    return np.fromiter(map(word_hash, words), np.uint16)
