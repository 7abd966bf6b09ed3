"""A stored grammar, mapped into memory: opening it reads only its index."""

import json
import mmap
import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import IO

import numpy as np
from zlib_ng import zlib_ng

from hiero.base.arrays import Runs
from hiero.base.errors import HieroError
from hiero.base.jit import Array
from hiero.base.sharing import cached
from hiero.engines.decoder import inputs
from hiero.models.grammar import layout
from hiero.models.grammar.rule import Example, Gap, Rule
from hiero.models.grammar.source import MANY_RULES, Numbering, SentenceRules, SourceWords
from hiero.text.trees.shapes import CLOSE, OPEN, SYMBOL, Shape, is_shape_of


def _apart(marked: tuple[str | Gap, ...]) -> tuple[tuple[str | Gap, ...], Shape]:
    """A source side's words and gaps, and its shape if it has brackets."""
    shape = tuple([item if isinstance(item, str) and " " in item else SYMBOL for item in marked])
    source = tuple([item for item, mark in zip(marked, shape, strict=True) if mark == SYMBOL])
    return source, shape if any(shape) else ()


class StoredGrammar:
    kept_rules = MANY_RULES

    def __init__(self, file: IO[bytes], name: str) -> None:
        self.name, self._numbering = name, Numbering()
        self._has_rule = cached(self._is_side, 1 << 16)
        size = os.fstat(file.fileno()).st_size
        if size < layout.PRELUDE.size:
            raise self.damaged("cut short")
        self._data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        _, version, checksum, self._end, length = layout.PRELUDE.unpack_from(self._data)
        if version > layout.VERSION:
            raise HieroError(
                f"{name} is a grammar of format {version}, newer than this hiero-mt reads "
                f"({layout.VERSION}); upgrade hiero-mt, or rebuild it with `hiero extract`"
            )
        if self._end + length > size:
            raise self.damaged("cut short")
        index = self._data[self._end : self._end + length]
        if version < 1 or zlib_ng.crc32(index) != checksum:
            raise self.damaged()
        try:
            self._map_arrays(index)
        except (ValueError, KeyError, TypeError, OverflowError):
            raise self.damaged() from None

    def _is_side(self, word: str) -> bool:
        return bool(self._numbers_of([word]))

    def _map_arrays(self, index: bytes) -> None:
        fields = json.loads(index)
        self.features = [str(name) for name in fields["features"]]
        self.traits = layout.GrammarTraits(
            min(int(fields["max_unary"]), layout.MAX_UNARY),
            fields.get("source_trees"),
            list(map(int, fields.get("open_labels", ()))),
        )
        types = layout.ARRAYS | (layout.SHAPE_ARRAYS if "shapes" in fields["arrays"] else {})
        self._checksum = fields["checksum"]
        self._stored = stored = {
            name: np.frombuffer(
                self._data, dtype, fields["arrays"][name][1], fields["arrays"][name][0]
            )
            for name, dtype in types.items()
        }
        rules, nodes = len(stored["labels"]), len(stored["symbols"])
        stored["features"] = stored["features"].reshape(rules, len(self.features))
        stored["links"] = stored["links"].reshape(-1, 2)
        sizes = {"target_offsets": rules + 1, "link_offsets": rules + 1, "children": nodes + 1}
        sizes |= {"first_rules": nodes, "rule_counts": nodes}
        if not nodes or any(len(stored[name]) != size for name, size in sizes.items()):
            raise ValueError

    @cached_property
    def trie(self) -> inputs.RuleTrie:
        arrays = {name: self._stored[name] for name in inputs.RuleTrie._fields[:-1]}
        return inputs.RuleTrie(**arrays, word_limit=len(self.target_words))

    def damaged(self, how: str = "damaged") -> HieroError:
        mend = "copy it again, or rebuild it with `hiero extract`"
        return HieroError(f"{self.name} is a stored grammar that is {how}; {mend}")

    def __len__(self) -> int:
        return len(self.trie.labels)

    def _strings(self, name: str) -> list[str]:
        try:
            return self._stored[name].tobytes().decode().split("\n")[:-1]
        except UnicodeDecodeError:
            raise self.damaged() from None

    @cached_property
    def source_words(self) -> list[str]:
        return self._strings("source_words")

    @cached_property
    def target_words(self) -> list[str]:
        return self._strings("target_words")

    @cached_property
    def label_names(self) -> list[str]:
        return self._strings("label_names")

    @cached_property
    def source_ids(self) -> dict[str, int]:
        return {word: index for index, word in enumerate(self.source_words)}

    @cached_property
    def target_ids(self) -> dict[str, int]:
        return {word: index for index, word in enumerate(self.target_words)}

    def verify(self) -> None:
        """Read the whole file, and refuse it unless it is as it was written."""
        if zlib_ng.crc32(memoryview(self._data)[layout.ALIGNMENT : self._end]) != self._checksum:
            raise self.damaged()

    def _numbers_at(self, node: int) -> range:
        first = int(self.trie.first_rules[node])
        return range(first, first + int(self.trie.rule_counts[node]))

    def new_finder(self) -> "StoredGrammar":
        """All threads and sentences share the one trie."""
        return self

    def find(self, sentences: Sequence[SourceWords]) -> list[SentenceRules]:
        id_of, unknown, numbering = self.source_ids.get, inputs.UNKNOWN_WORD, self._numbering
        links = Runs(self._stored["link_offsets"], self._stored["links"])
        found = []
        for words, _, shape in sentences:
            marks = [id_of(mark, unknown) for mark in shape] if self.traits.source_trees else []
            ids = [id_of(word or "", unknown) for word in words]
            found.append(SentenceRules(self.trie, ids, {}, numbering, links, marks))
        return found

    def keep(self, numbers: Array | None) -> None:
        """A number is enough to find a rule again."""

    def examples(self, rule: Rule, limit: int) -> list[Example]:
        return []

    def has_rule(self, word: str) -> bool:
        return self._has_rule(word)

    def rules_of(self, source: tuple[str | Gap, ...]) -> list[Rule]:
        """If no rule has just this source side, its gaps X may have any label."""
        numbers = self._numbers_of(source) or self._numbers_of(source, any_label=True)
        return [self._rule(number, self._source_side_of(number)) for number in numbers]

    def _children_for(self, node: int, item: str | Gap, any_label: bool) -> range:
        if isinstance(item, str):
            low = high = self.source_ids.get(item, inputs.UNKNOWN_WORD)
        elif any_label and item.label == "X":
            low, high = -len(self.label_names), -1
        elif item.label in self.label_names:
            low = high = -1 - self.label_names.index(item.label)
        else:
            return range(0)
        first, end = self.trie.children[node : node + 2].tolist()
        if not 0 <= first <= end <= len(self.trie.symbols):
            raise self.damaged()
        symbols = self.trie.symbols[first:end]
        start, stop = (
            symbols.searchsorted(np.int32(low)),
            symbols.searchsorted(np.int32(high), "right"),
        )
        return range(first + start, first + stop)

    def _numbers_of(self, source: Sequence[str | Gap], any_label: bool = False) -> list[int]:
        nodes = [0]
        for item in source:
            nodes = [child for node in nodes for child in self._children_for(node, item, any_label)]
        return [number for node in nodes for number in self._numbers_at(node)]

    def _item(self, node: int, gaps: int) -> str | Gap:
        symbol = int(self.trie.symbols[node])
        return (
            self.source_words[symbol]
            if symbol >= 0
            else Gap(gaps + 1, self.label_names[-1 - symbol])
        )

    def source_sides(self) -> Iterator[tuple[tuple[str | Gap, ...], range]]:
        """Every source side with its rules, in the stored order. A tree's brackets are among it."""
        self.verify()
        stack: list[tuple[int, tuple[str | Gap, ...], int]] = [(0, (), 0)]
        while stack:
            node, source, gaps = stack.pop()
            if rules := self._numbers_at(node):
                yield source, rules
            for child in reversed(range(*self.trie.children[node : node + 2].tolist())):
                item = self._item(child, gaps)
                stack.append((child, (*source, item), gaps + isinstance(item, Gap)))

    def _source_side_of(self, index: int) -> tuple[str | Gap, ...]:
        """Rules stand in the trie's order, and each node names the first at or below it."""
        node, source = 0, list[str | Gap]()
        while index not in self._numbers_at(node):
            first, end = self.trie.children[node : node + 2].tolist()
            if not node < first < end:
                raise self.damaged()
            node = max(
                first + int(self.trie.first_rules[first:end].searchsorted(index, "right")) - 1,
                first,
            )
            source.append(self._item(node, sum(isinstance(item, Gap) for item in source)))
        return tuple(source)

    def _target_shape(self, marks: list[int]) -> Shape:
        others = {layout.SHAPE_CLOSE: CLOSE, layout.SHAPE_SYMBOL: SYMBOL}
        return tuple([others[at] if at < 0 else OPEN + self.label_names[at] for at in marks])

    def target_side(self, index: int) -> tuple[list[int], list[list[int]], list[int]]:
        """Read a rule's target symbols, links and shape, quickly and unchecked: `verify` first."""
        stored, own = self._stored, slice(index, index + 2)
        symbols = stored["targets"][slice(*stored["target_offsets"][own].tolist())]
        links = stored["links"][slice(*stored["link_offsets"][own].tolist())]
        has_shapes = "shapes" in stored
        marks = (
            stored["shapes"][slice(*stored["shape_offsets"][own].tolist())].tolist()
            if has_shapes
            else []
        )
        return symbols.tolist(), links.tolist(), marks

    def rule(self, index: int, source: tuple[str | Gap, ...], kept: None = None) -> Rule:
        """Rule number `index`. `source` is what it has matched, without any brackets."""
        try:
            return self._rule(
                index, self._source_side_of(index) if self.traits.source_trees else source
            )
        except IndexError:
            raise self.damaged() from None

    def _rule(self, index: int, marked: tuple[str | Gap, ...]) -> Rule:
        source, source_shape = _apart(marked) if self.traits.source_trees else (marked, ())
        stored, gaps = self._stored, [item for item in source if isinstance(item, Gap)]
        try:
            (symbols, links, marks), words = self.target_side(index), self.target_words
            shape = self._target_shape(marks)
            rule = Rule(
                self.label_names[stored["labels"][index]],
                source,
                tuple([words[at] if at >= 0 else gaps[-1 - at] for at in symbols]),
                dict(zip(self.features, stored["features"][index].tolist(), strict=True)),
                tuple([(i, j) for i, j in links]),
                source_shape,
                shape,
            )
            fits = not shape or is_shape_of(shape, len(rule.target))
            if fits and all(type(source[i]) is type(rule.target[j]) is str for i, j in rule.links):
                return rule
        except (IndexError, TypeError, KeyError):
            pass
        raise self.damaged()

    def rules(self) -> Iterator[Rule]:
        for source, indices in self.source_sides():
            for index in indices:
                yield self._rule(index, source)
