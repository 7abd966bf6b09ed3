"""An index's file: flat arrays that are mapped into memory. See docs/formats.md."""

import json
import mmap
import typing
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hiero.base.errors import HieroError
from hiero.base.files import atomic_file, first_bytes
from hiero.base.jit import Array
from hiero.base.lines import PathLike
from hiero.engines.extract.on_demand import index
from hiero.models.grammar.layout import ALIGNMENT, PRELUDE
from hiero.models.on_demand.origins import Origins

MAGIC = b"hiero-mt corpus\n"
VERSION = 2


class IndexFile(NamedTuple):
    """An index file's contents. These fields' names, and those within, are part of the format."""

    rules: index.RuleIndex
    features: list[str]
    smoothing: str
    source_words: Array  # UTF-8, a newline after each
    target_words: Array
    origins: Origins


def is_index(path: PathLike) -> bool:
    return first_bytes(path, len(MAGIC)) == MAGIC


def damaged_index(name: object, how: str = "damaged") -> HieroError:
    mend = "copy it again, or train again with `hiero train`"
    return HieroError(f"{name} is an indexed corpus that is {how}; {mend}")


def _leaves(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, tuple):
        for field, part in zip(value._fields, value, strict=True):  # type: ignore[attr-defined]
            yield from _leaves(part, f"{name}{'.' if name else ''}{field}")
    else:
        yield name, value


def _assembled(kind: Any, name: str, leaves: Mapping[str, Any]) -> Any:
    if not hasattr(kind, "_fields"):
        return leaves[name]
    prefix, parts = f"{name}." if name else "", typing.get_type_hints(kind).items()
    return kind(*(_assembled(part, prefix + field, leaves) for field, part in parts))


def write_index(path: Path, content: IndexFile) -> None:
    values, arrays, offsets, checksum = {}, {}, dict[int, int](), 0
    with atomic_file(path) as file:
        file.write(bytes(ALIGNMENT))
        for name, leaf in _leaves(content, ""):
            if not isinstance(leaf, np.ndarray):
                values[name] = leaf
                continue
            if id(leaf) not in offsets:  # the suffix array shares the corpus's words
                offsets[id(leaf)] = file.tell()
                for data in (leaf.tobytes(), bytes(-leaf.nbytes % ALIGNMENT)):
                    file.write(data)
                    checksum = zlib.crc32(data, checksum)
            arrays[name] = offsets[id(leaf)], leaf.shape, np.lib.format.dtype_to_descr(leaf.dtype)
        contents, end = json.dumps({"values": values, "arrays": arrays}).encode(), file.tell()
        file.write(contents)
        file.seek(0)
        file.write(PRELUDE.pack(MAGIC, VERSION, zlib.crc32(contents, checksum), end, len(contents)))


def _map(data: mmap.mmap, offset: int, shape: list[int], description: Any) -> Array:
    if not isinstance(description, str):
        description = list(map(tuple, description))
    kind = np.lib.format.descr_to_dtype(description)
    return np.frombuffer(data, kind, int(np.prod(shape)), offset).reshape(shape)


def read_index(path: PathLike) -> IndexFile:
    """Map an index. All of it is checked first, since compiled code trusts the offsets in it."""
    with open(path, "rb") as file:
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    if len(data) < PRELUDE.size:
        raise damaged_index(path, "cut short")
    _, version, checksum, end, length = PRELUDE.unpack_from(data)
    if version > VERSION:
        raise HieroError(
            f"{path} is an indexed corpus of the newer format {version}; "
            "upgrade hiero-mt, or train again with `hiero train`"
        )
    if end + length > len(data):
        raise damaged_index(path, "cut short")
    if version < VERSION or zlib.crc32(memoryview(data)[ALIGNMENT : end + length]) != checksum:
        raise damaged_index(path)
    try:
        contents = json.loads(data[end : end + length])
        arrays = {name: _map(data, *place) for name, place in contents["arrays"].items()}
        content: IndexFile = _assembled(IndexFile, "", contents["values"] | arrays)
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError):
        raise damaged_index(path) from None
    return content
