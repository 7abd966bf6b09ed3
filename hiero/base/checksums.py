"""Telling whether a stored file is still what was written."""

from pathlib import Path
from typing import NamedTuple

import xxhash

_BLOCK = 1 << 18  # bytes


class Checksum(NamedTuple):
    size: int
    xxh3: str  # of 64 bits, in hexadecimal


def checksum_of(path: Path) -> Checksum:
    digest, size, block = xxhash.xxh3_64(), 0, memoryview(bytearray(_BLOCK))
    with path.open("rb", buffering=0) as file:
        while count := file.readinto(block):
            digest.update(block[:count])
            size += count
    return Checksum(size, digest.hexdigest())


def damage_of(path: Path, written: Checksum) -> str | None:
    """Say how a file differs from what was written, if it does."""
    if (size := path.stat().st_size) != written.size:
        return f"it has {size:,} bytes, not {written.size:,}"
    return None if checksum_of(path) == written else "its checksum has changed"
