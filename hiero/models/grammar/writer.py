"""Writing a stored grammar from sorted blocks of rules, in bounded memory."""

import json
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import IO

import numpy as np
from zlib_ng import zlib_ng

from hiero.base.jit import Array
from hiero.engines.extract.chiang import scoring, trie_nodes
from hiero.models.grammar import layout

_CHUNK = 1 << 22
_TYPES = layout.ARRAYS | layout.SHAPE_ARRAYS


class GrammarWriter(ExitStack):
    """Writes a stored grammar. In a `with`, call `add` for each block in order, then `finish`.

    Features, the largest array, go straight to the file. The others wait, the trie's level by
    level, since a node's children must be contiguous. Beyond `memory` bytes they wait in files.
    """

    def __init__(self, file: IO[bytes], folder: str | None, memory: int = 8 * _CHUNK) -> None:
        super().__init__()
        self._file, self._folder = file, folder
        self._spools: dict[tuple[str, int], IO[bytes]] = {}  # by name and depth
        self._held: dict[tuple[str, int], list[Array]] = defaultdict(list)  # what follows those
        self._memory = self._free = memory
        self._extents: dict[str, tuple[int, int]] = {}
        self._checksum = 0
        self._trie = trie_nodes.empty_trie()
        self._totals = {"target_offsets": 0, "link_offsets": 0}
        self._version = 1
        self.rules = 0
        file.write(bytes(layout.ALIGNMENT))
        for name in self._totals:
            self._spool(name, np.zeros(1))
        self._add_nodes(0, np.zeros(1, trie_nodes.NODE))

    def add(
        self,
        block: scoring.RuleBlock,
        labels: Array | None = None,
        shapes: tuple[Array, Array] | None = None,
    ) -> None:
        """Append a block of rules, whose source sides sort after those added before.

        `labels` are the rules' left-hand sides, if any is not X. `shapes` are the lengths and the
        items of their target trees' shapes; give them always or never.
        """
        count = len(block.target_lengths)
        if not count:
            return
        self._write(block.features.astype(layout.ARRAYS["features"], copy=False).reshape(-1).data)
        self._spool("labels", np.zeros(count, np.int32) if labels is None else labels)
        self._spool("targets", block.targets)
        if block.targets.min(initial=0) < -2:
            self._version = layout.TREES_VERSION
        self._spool("links", block.links)
        self._add_offsets("target_offsets", block.target_lengths)
        self._add_offsets("link_offsets", block.link_counts)
        if shapes is not None:
            if not self.rules:
                self._spool("shape_offsets", np.zeros(1))
            self._add_offsets("shape_offsets", shapes[0])
            self._spool("shapes", shapes[1])
        self._trie, levels = trie_nodes.extended(self._trie, block)
        for depth, nodes in enumerate(levels):
            self._add_nodes(depth, nodes)
        self.rules += count

    def _add_offsets(self, name: str, lengths: Array) -> None:
        offsets = np.cumsum(lengths, dtype=np.int64) + self._totals.get(name, 0)
        self._spool(name, offsets)
        self._totals[name] = int(offsets[-1])

    def _add_nodes(self, depth: int, nodes: Array) -> None:
        if len(nodes):
            for name in nodes.dtype.names or ():
                self._spool(name, nodes[name], depth)

    def _spool(self, name: str, values: Array, depth: int = 0) -> None:
        self._held[name, depth].append(data := np.array(values, _TYPES[name]).reshape(-1))
        self._free -= data.nbytes
        if self._free < 0:
            self._spill()

    def _spill(self) -> None:
        for key, parts in self._held.items():
            if key not in self._spools:
                spool = tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
                self._spools[key] = self.enter_context(spool)
            self._spools[key].writelines(part.data for part in parts)
            parts.clear()
        self._free = self._memory

    def _waiting(self, name: str, depth: int) -> Iterator[Array]:
        if spool := self._spools.pop((name, depth), None):
            with spool:
                spool.seek(0)
                while data := spool.read(_CHUNK):
                    yield np.frombuffer(data, _TYPES[name])
        yield from self._held.pop((name, depth))

    def _drain(self, name: str) -> Iterator[Array]:
        nodes = 0
        for depth in sorted(depth for held, depth in self._held if held == name):
            nodes += int(self._trie.level_sizes[depth])
            for part in self._waiting(name, depth):
                # Children counted from the start of their level.
                yield part + nodes if name == "children" else part
        if name == "children":
            yield np.array([nodes], _TYPES[name])

    def _write(self, data: bytes | memoryview) -> None:
        self._checksum = zlib_ng.crc32(data, self._checksum)
        self._file.write(data)

    def _end_array(self, name: str, start: int) -> None:
        self._extents[name] = start, (self._file.tell() - start) // _TYPES[name].itemsize
        self._write(bytes(-self._file.tell() % layout.ALIGNMENT))

    def finish(
        self,
        features: Sequence[str],
        words: Sequence[Iterable[str]],
        labels: Iterable[str] = ("X",),
        traits: layout.GrammarTraits = layout.GrammarTraits(),  # noqa: B008
    ) -> None:
        for name, strings in zip(
            ("source_words", "target_words", "label_names"), (*words, labels), strict=True
        ):
            self._spool(name, np.frombuffer("\n".join([*strings, ""]).encode(), np.uint8))
        self._end_array("features", layout.ALIGNMENT)
        has_shapes = "shape_offsets" in self._totals
        for name in list(_TYPES if has_shapes else layout.ARRAYS)[1:]:
            start = self._file.tell()
            for part in self._drain(name):
                self._write(part.data)
            self._end_array(name, start)
        fields = {
            "features": list(features),
            "max_unary": traits.max_unary,
            "checksum": self._checksum,
        }
        if has_shapes or traits.source_trees:
            fields |= traits._asdict()
            is_newest = traits.source_trees in layout.FORMS_OF_VERSION_3
            self._version = layout.VERSION if is_newest else layout.TREES_VERSION
        index, offset = json.dumps(fields | {"arrays": self._extents}).encode(), self._file.tell()
        self._file.write(index)
        self._file.seek(0)
        prelude = layout.MAGIC, self._version, zlib_ng.crc32(index), offset, len(index)
        self._file.write(layout.PRELUDE.pack(*prelude))
        self._file.flush()
