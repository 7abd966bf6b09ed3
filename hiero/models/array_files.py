"""Files of flat arrays that are mapped into memory. See docs/formats.md."""

import json
import mmap
import typing
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
from zlib_ng import zlib_ng

from hiero.base.errors import HieroError
from hiero.base.files import atomic_file, first_bytes
from hiero.base.jit import Array
from hiero.base.lines import PathLike
from hiero.base.operating_system import open_to_map
from hiero.models.grammar.layout import ALIGNMENT, PRELUDE

Content = TypeVar("Content")


def packed_words(words: Iterable[str]) -> Array:
    """Store words as UTF-8, with a newline after each."""
    return np.frombuffer("\n".join([*words, ""]).encode(), np.uint8)


def unpacked_words(data: Array) -> list[str]:
    return data.tobytes().decode().split("\n")[:-1]


def _leaves(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, tuple):
        for field, part in zip(value._fields, value, strict=True):  # type: ignore[attr-defined]
            yield from _leaves(part, f"{name}{'.' if name else ''}{field}")
    else:
        yield name, value


def _assembled(kind: Any, name: str, leaves: dict[str, Any]) -> Any:
    if not hasattr(kind, "_fields"):
        return leaves[name]
    prefix, parts = f"{name}." if name else "", typing.get_type_hints(kind).items()
    # A field with a default is one that older files lack.
    known = {prefix + field: value for field, value in kind._field_defaults.items()} | leaves
    return kind(*(_assembled(part, prefix + field, known) for field, part in parts))


def _map(data: mmap.mmap, offset: int, shape: list[int], description: Any) -> Array:
    if not isinstance(description, str):
        description = list(map(tuple, description))
    kind = np.lib.format.descr_to_dtype(description)
    return np.frombuffer(data, kind, int(np.prod(shape)), offset).reshape(shape)


@dataclass(frozen=True)
class ArrayFile(Generic[Content]):
    """A kind of file. It holds one `content`: a NamedTuple of arrays, JSON values and its like."""

    content: type[Content]
    magic: bytes  # 16 of them
    version: int
    noun: str  # for messages, as in "an indexed corpus"

    def damaged(self, name: object, how: str = "damaged") -> HieroError:
        mend = "copy it again, or train again with `hiero train`"
        return HieroError(f"{name} is {self.noun} that is {how}; {mend}")

    def is_of(self, path: PathLike) -> bool:
        """Whether a file says that it is of this kind and version."""
        start = first_bytes(path, PRELUDE.size).ljust(PRELUDE.size)
        return PRELUDE.unpack(start)[:2] == (self.magic, self.version)

    def write(self, path: Path, content: Content) -> None:
        values, arrays, offsets, checksum = {}, {}, dict[int, int](), 0
        with atomic_file(path) as file:
            file.write(bytes(ALIGNMENT))
            for name, leaf in _leaves(content, ""):
                if not isinstance(leaf, np.ndarray):
                    values[name] = leaf
                    continue
                if id(leaf) not in offsets:  # two fields may share an array
                    offsets[id(leaf)] = file.tell()
                    for data in (leaf.tobytes(), bytes(-leaf.nbytes % ALIGNMENT)):
                        file.write(data)
                        checksum = zlib_ng.crc32(data, checksum)
                kind = np.lib.format.dtype_to_descr(leaf.dtype)
                arrays[name] = offsets[id(leaf)], leaf.shape, kind
            contents, end = json.dumps({"values": values, "arrays": arrays}).encode(), file.tell()
            file.write(contents)
            file.seek(0)
            checksum = zlib_ng.crc32(contents, checksum)
            file.write(PRELUDE.pack(self.magic, self.version, checksum, end, len(contents)))

    def read(self, path: PathLike) -> Content:
        """Map a file. All of it is checked first, since compiled code trusts the offsets in it."""
        with open(path, "rb", opener=open_to_map) as file:
            if len(file.read(PRELUDE.size)) < PRELUDE.size:
                raise self.damaged(path, "cut short")
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        magic, version, checksum, end, length = PRELUDE.unpack_from(data)
        if magic != self.magic or version < self.version:
            raise self.damaged(path)
        if version > self.version:
            raise HieroError(
                f"{path} is {self.noun} of the newer format {version}; "
                "upgrade hiero-mt, or train again with `hiero train`"
            )
        if end + length > len(data):
            raise self.damaged(path, "cut short")
        if zlib_ng.crc32(memoryview(data)[ALIGNMENT : end + length]) != checksum:
            raise self.damaged(path)
        try:
            contents = json.loads(data[end : end + length])
            arrays = {name: _map(data, *place) for name, place in contents["arrays"].items()}
            found: Content = _assembled(self.content, "", contents["values"] | arrays)
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError):
            raise self.damaged(path) from None
        return found
