"""Making a memory's file from a corpus's entries."""

import json
import zlib
from array import array
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.models.memory.entry import MemoryEntry, key_hash, word_hashes
from hiero.models.memory.plurals import paradigms_of
from hiero.models.memory.store import BLOCK, MEMORY, WHOLE, MemoryFile, Sentences
from hiero.text.segments.codec import TextCodec

_LONGEST = 200  # tokens of a sentence that may be a near match; no search takes more


def _sentences(entry: MemoryEntry, codec: TextCodec) -> Iterator[tuple[int, Array]]:
    """Yield the place and the words of each sentence that may be a near match."""
    if entry.has_line_breaks:  # its lines are entries too
        return
    source = codec.segment(entry.source)
    count = len(source.sentences)
    if count > 1 and count == len(codec.target_segment(entry.target).sentences):
        parts = {place: one.tokens for place, one in enumerate(source.sentences)}
    else:
        parts = {WHOLE: source.tokens}
    yield from ((at, word_hashes(one)) for at, one in parts.items() if 1 <= len(one) <= _LONGEST)


def _by_length(words: Array, rows: Array) -> Sentences:
    """Sort the sentences, so that a scan reads memory in order. Each row begins with its end."""
    text = Runs(np.append(0, rows[:, 0]), words)
    order = np.argsort(text.lengths, kind="stable")
    (offsets, words), (_, entries, places, is_trained) = text.select(order), rows[order].T
    return Sentences(
        offsets.astype(np.int32), words, entries, places.astype(np.int16), is_trained == 1
    )


def write_memory(path: Path, entries: Iterable[tuple[MemoryEntry, bool]], codec: TextCodec) -> None:
    """Store entries, each given with whether the rules are extracted from it."""
    blocks, keys, words, plurals = list[bytes](), array("I"), bytearray(), list[MemoryEntry]()
    columns, left = array("i"), iter(entries)
    while block := list(islice(left, BLOCK)):
        rows = json.dumps([one[:-1] for one, _ in block], ensure_ascii=False, separators=(",", ":"))
        blocks.append(zlib.compress(rows.encode(errors="surrogatepass")))
        for entry, is_trained in block:
            for place, hashes in _sentences(entry, codec):
                words += hashes.tobytes()
                columns.extend([len(words) // 2, len(keys), place, is_trained])
            keys.append(key_hash(entry.source))
            plurals += [entry] * (entry.form is not None and not entry.has_line_breaks)
    order = np.argsort(keys, kind="stable").astype(np.int32)
    content = MemoryFile(
        np.cumsum([0, *map(len, blocks)]),
        np.frombuffer(b"".join(blocks), np.uint8),
        np.array(keys, np.uint32)[order],
        order,
        _by_length(np.frombuffer(words, np.uint16), np.array(columns).reshape(-1, 4)),
        paradigms_of(plurals),
    )
    MEMORY.write(path, content)
