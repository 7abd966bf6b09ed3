"""Writing a stored grammar from sorted blocks of rules, in constant memory."""

import json
import tempfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from typing import IO

import numpy as np

from hiero.engines.extract import scoring
from hiero.grammar import layout
from hiero.jit import Array

_TRIE_ARRAYS = ("symbols", "children", "first_rules", "rule_counts")
_ABSENT = np.iinfo(np.int32).min
_CHUNK = 1 << 22
_TYPES = layout.ARRAYS | layout.SHAPE_ARRAYS


class GrammarWriter(ExitStack):
    """Call `add` for each block in order, then `finish`, within a `with` statement.

    Features, the largest array, go straight to the file. The others wait in temporary files,
    the trie's level by level, since a node's children must be contiguous.
    """

    def __init__(self, file: IO[bytes], folder: str | None) -> None:
        super().__init__()
        self._file, self._folder = file, folder
        self._spools: dict[tuple[str, int], IO[bytes]] = {}
        self._extents: dict[str, tuple[int, int]] = {}
        self._checksum = 0
        self._nodes: Counter[int] = Counter()  # by depth
        self._totals = {"target_offsets": 0, "link_offsets": 0}
        self._previous: list[int] = []
        self._version = 1
        self.rules = 0
        file.write(bytes(layout.ALIGNMENT))
        for name in self._totals:
            self._spool(name, np.zeros(1))
        self._add_nodes(0, *np.zeros((len(_TRIE_ARRAYS), 1)))

    def add(
        self,
        block: scoring.RuleBlock,
        labels: Array | None = None,
        shapes: tuple[Array, Array] | None = None,
    ) -> None:
        """`labels` are the rules' left-hand sides, if any is not X.

        `shapes` are the lengths and the marks of their target trees; give them always or never.
        """
        count = len(block.target_lengths)
        if not count:
            return
        self._write(block.features.astype(layout.ARRAYS["features"], copy=False).reshape(-1).data)
        self._spool("labels", np.zeros(count, np.int32) if labels is None else labels)
        self._spool("targets", block.targets)
        if block.targets.min(initial=0) < -2:
            self._version = layout.VERSION
        self._spool("links", block.links)
        self._add_offsets("target_offsets", block.target_lengths)
        self._add_offsets("link_offsets", block.link_counts)
        if shapes is not None:
            if not self.rules:
                self._spool("shape_offsets", np.zeros(1))
            self._add_offsets("shape_offsets", shapes[0])
            self._spool("shapes", shapes[1])
        self._extend_trie(block)
        self.rules += count

    def _add_offsets(self, name: str, lengths: Array) -> None:
        offsets = np.cumsum(lengths, dtype=np.int64) + self._totals.get(name, 0)
        self._spool(name, offsets)
        self._totals[name] = int(offsets[-1])

    def _extend_trie(self, block: scoring.RuleBlock) -> None:
        """A source side starts a node at each depth where it parts from the side before it."""
        lengths = block.source_lengths
        starts = np.cumsum(lengths) - lengths
        first_rules = np.cumsum(block.rule_counts) - block.rule_counts + self.rules
        parted, levels = np.zeros(len(lengths), bool), []
        for depth in range(lengths.max() + 1):
            present = lengths > depth
            column = np.where(present, block.sources.take(starts + depth, mode="clip"), _ABSENT)
            before = self._previous[depth] if depth < len(self._previous) else _ABSENT
            parted |= column != np.concatenate([[before], column[:-1]])
            levels.append((column, parted & present))
        for depth, (column, is_new) in enumerate(levels[:-1], 1):
            rows, deeper = np.flatnonzero(is_new), levels[depth][1]
            children = np.add((np.cumsum(deeper) - deeper)[rows], self._nodes[depth + 1])
            counts = np.where(lengths[rows] == depth, block.rule_counts[rows], 0)
            self._add_nodes(depth, column[rows], children, first_rules[rows], counts)
        self._previous = block.sources[starts[-1] :].tolist()

    def _add_nodes(self, depth: int, *columns: Array) -> None:
        for name, column in zip(_TRIE_ARRAYS, columns, strict=True):
            self._spool(name, column, depth)
        self._nodes[depth] += len(columns[0])

    def _spool(self, name: str, values: Array, depth: int = 0) -> None:
        if (name, depth) not in self._spools:
            spool = tempfile.SpooledTemporaryFile(_CHUNK, dir=self._folder)  # noqa: SIM115
            self._spools[name, depth] = self.enter_context(spool)
        data = np.ascontiguousarray(values, _TYPES[name]).reshape(-1)
        self._spools[name, depth].write(data.data)

    def _drain(self, name: str) -> Iterator[bytes]:
        nodes = 0
        for depth in sorted(depth for spooled, depth in self._spools if spooled == name):
            nodes += self._nodes[depth]
            with self._spools.pop((name, depth)) as spool:
                spool.seek(0)
                while data := spool.read(_CHUNK):
                    if name == "children":  # they counted from the start of their level
                        data = (np.frombuffer(data, _TYPES[name]) + nodes).tobytes()
                    yield data
        if name == "children":
            yield np.array([nodes], _TYPES[name]).tobytes()

    def _write(self, data: bytes | memoryview) -> None:
        self._checksum = zlib.crc32(data, self._checksum)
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
            for data in self._drain(name):
                self._write(data)
            self._end_array(name, start)
        fields = {
            "features": list(features),
            "max_unary": traits.max_unary,
            "checksum": self._checksum,
        }
        if has_shapes or traits.source_trees:
            fields |= traits._asdict()
            self._version = layout.VERSION
        index, offset = json.dumps(fields | {"arrays": self._extents}).encode(), self._file.tell()
        self._file.write(index)
        self._file.seek(0)
        prelude = layout.MAGIC, self._version, zlib.crc32(index), offset, len(index)
        self._file.write(layout.PRELUDE.pack(*prelude))
        self._file.flush()
