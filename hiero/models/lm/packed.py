"""A small language model in a third of the room that KenLM's hash tables take.

The tables are built again when it is opened, so it is as fast to use. That takes time, so a
large model is not packed. See docs/formats.md.
"""

import struct
from typing import BinaryIO

import numpy as np
from zlib_ng import zlib_ng

from hiero.base.jit import Array
from hiero.models.lm.ngrams import Estimate, Level, Ngrams

PACKED_MAGIC = b"hiero-mt packed n-grams, format 2\n"
MOST_NGRAMS = 2_000_000
_LENGTH = struct.Struct("<Q")
_COLUMNS = ("<i4", "<i4", "<i4", "<f4", "<f4")


def _planes(column: Array, kind: str) -> bytes:
    """A column's first bytes, then its second ones, and so on: bytes of one rank are much alike."""
    return column.astype(kind).view(np.uint8).reshape(-1, 4).T.tobytes()


def _from_planes(data: bytes, kind: str) -> Array:
    return np.frombuffer(data, np.uint8).reshape(4, -1).T.copy().view(kind).ravel()


def write_packed(model: Estimate, file: BinaryIO) -> None:
    parts = ["\0".join(model.vocabulary).encode()]
    for ngrams, probabilities, backoffs in model.levels:
        steps = np.diff(ngrams.contexts, prepend=0)
        columns = steps, ngrams.suffixes, ngrams.words, probabilities, backoffs
        parts += map(_planes, columns, _COLUMNS)
    file.write(PACKED_MAGIC + _LENGTH.pack(len(model.levels)))
    for data in map(zlib_ng.compress, parts):
        file.write(_LENGTH.pack(len(data)) + data)


def read_packed(file: BinaryIO) -> Estimate:
    """Read a packed model, whose n-grams have no counts. Raises ValueError if it is damaged."""

    def number() -> int:
        return int(_LENGTH.unpack(file.read(_LENGTH.size))[0])

    def part() -> bytes:
        return zlib_ng.decompress(file.read(min(number(), 1 << 28)))

    file.seek(len(PACKED_MAGIC))
    try:
        order, vocabulary, levels = number(), part().decode().split("\0"), []
        for _ in range(order):
            steps, suffixes, words, *values = (_from_planes(part(), kind) for kind in _COLUMNS)
            levels.append(Level(Ngrams(np.cumsum(steps), suffixes, words, words[:0]), *values))
    except (struct.error, zlib_ng.error) as error:  # type: ignore[misc]  # its stub is wrong
        raise ValueError(error) from None
    if not levels or file.read(1):
        raise ValueError("it has the wrong length")
    return Estimate(vocabulary, levels, [])
