"""The one translator. `Model`, `Decoder`, tuning, explaining and serving all call it.

line -> Reader -> Segment -> Searcher (search, rescorers) -> KBest -> TextCodec.join -> line
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

from hiero.base.errors import HieroError, log
from hiero.base.lines import PathLike
from hiero.base.settings import DecodeSettings, Resources
from hiero.base.workers import Workers
from hiero.models.grammar.rule import Gap, Rule, parse_source_side
from hiero.text.segments.glossary import NO_TERMS, Glossary
from hiero.text.segments.segment import MAX_LINE_WORDS, Segment, Sentence
from hiero.translation.features.neural_rescorer import Rescoring
from hiero.translation.input.reader import Reader
from hiero.translation.output.results import KBest, Translation
from hiero.translation.search import forcing
from hiero.translation.search.searcher import MAX_TOKENS, Query, Searcher
from hiero.translation.system import System

_PAUSES = frozenset(".!?;:,\u3002\u3001")


def batch_size(workers: Workers) -> int:
    """Lines per task: enough to hide the cost of handing a task over."""
    return 64 if workers.remote else 16


def _parts(sentence: Sentence) -> Iterator[Sentence]:
    """A sentence in parts of at most MAX_TOKENS, cut after punctuation where there is some.

    Parts have no tree, and a lattice is never cut.
    """
    tokens, start = sentence.tokens, 0
    while not sentence.arcs and len(tokens) - start > MAX_TOKENS:
        ends = range(start + MAX_TOKENS, start + MAX_TOKENS // 2, -1)
        pauses = (
            end for end in ends if not tokens[end - 1].term and tokens[end - 1].word in _PAUSES
        )
        end = next(pauses, ends[0])
        yield Sentence(tokens[start:end])
        start = end
    yield Sentence(tokens[start:]) if start else sentence


def _queries(segment: Segment, count: int, line: int) -> list[Query]:
    if not 1 <= count < 2**31:
        raise HieroError(f"kbest must be at least 1, not {count}")
    if segment.too_long:
        log.warning(
            "line %d has over %d words; its translation is left empty", line, MAX_LINE_WORDS
        )
    parts = [part for sentence in segment.sentences for part in _parts(sentence)]
    if len(parts) > len(segment.sentences):
        cause = "line %d has over %d words in one sentence; that is translated in pieces"
        log.warning(cause, line, MAX_TOKENS)
        count = 1
    return [Query(part, count, line) for part in parts]


class Translator:
    """Safe to share between threads."""

    def __init__(
        self,
        system: System,
        weights: Mapping[str, float],
        settings: DecodeSettings,
        reader: Reader,
        rescoring: Rescoring | None = None,
    ) -> None:
        self.system, self.weights, self.settings = system, dict(weights), settings
        self.reader, self.codec = reader, reader.codec
        self._searcher = Searcher(system, weights, settings, self.codec.banned_word, rescoring)

    def with_weights(self, weights: Mapping[str, float]) -> "Translator":
        return Translator(
            self.system, weights, self.settings, self.reader, self._searcher.rescoring
        )

    def with_journal(self, path: str) -> "Translator":
        """The same translator with other lessons."""
        system = self.system.with_journal(path)
        reader, rescoring = self.reader.for_system(system), self._searcher.rescoring
        return Translator(system, self.weights, self.settings, reader, rescoring)

    def decode(self, text: str, count: int = 1, glossary: Glossary = NO_TERMS) -> KBest:
        """Up to `count` translations of one line, in this thread."""
        segment = self.reader.read_one(text, glossary)
        return KBest(self.system, segment, self._searcher(_queries(segment, count, 1)), count)

    def decode_segments(
        self, batches: Iterable[Sequence[Segment]], count: int, workers: Workers
    ) -> Iterator[KBest]:
        """The same for many, in order, each as soon as it is ready."""
        waiting: deque[list[tuple[Segment, int]]] = deque()  # with the number of its searches

        def tasks() -> Iterator[list[Query]]:
            done = 0
            for batch in batches:
                queries = [_queries(one, count, line) for line, one in enumerate(batch, done + 1)]
                waiting.append(list(zip(batch, map(len, queries), strict=True)))
                done += len(batch)
                yield [query for own in queries for query in own]

        for answers in map(
            iter, workers.map(self._searcher.for_workers(workers), tasks(), ahead=8)
        ):
            for segment, searches in waiting.popleft():
                yield KBest(self.system, segment, list(islice(answers, searches)), count)

    def decode_all(
        self,
        lines: Iterable[str],
        count: int = 1,
        glossary: Glossary = NO_TERMS,
        trees: PathLike | None = None,
        resources: Resources | None = None,
    ) -> Iterator[KBest]:
        name = getattr(lines, "name", "the input")
        with Workers(resources or Resources()) as workers:
            batches = self.reader.read(lines, name, glossary, trees, batch_size(workers))
            yield from self.decode_segments(batches, count, workers)

    def finish(self, kbest: KBest, rank: int = 0) -> str:
        """One of a segment's translations as the user reads it."""
        if kbest.segment.too_long:
            return ""
        if not self.codec.is_raw:  # it needs no links, which take time to find
            return " ".join(kbest.word_lists[rank])
        return self.codec.join(kbest.segment, kbest.outputs(rank))

    def translate(self, text: str, glossary: Glossary = NO_TERMS) -> str:
        return self.finish(self.decode(text, 1, glossary))

    def force(self, text: str, reference: str) -> Translation | forcing.Unreachable:
        segment = self.reader.read_one(text, NO_TERMS, remember=False)
        return forcing.force(self._searcher, segment, self.codec.target_words(reference))

    def _source_side(self, phrase: str) -> tuple[str | Gap, ...]:
        if not ((form := self.system.rules.traits.source_trees) and re.match(r"\(\S", phrase)):
            return parse_source_side(phrase)
        from hiero.models.grammar.transfer import (
            parse_source_tree,
        )  # it brings the extractor with it

        try:
            return parse_source_tree(phrase, form)
        except ValueError as error:
            raise HieroError(str(error)) from None

    def rules(self, phrase: str) -> list[tuple[float, Rule]]:
        """The usable rules with this source side, and their weighted scores, best first."""
        found = self.system.rules.rules_of(self._source_side(phrase))
        scored = [
            (sum(self.weights.get(name, 0) * value for name, value in rule.features.items()), rule)
            for rule in found
            if self.codec.banned_word not in rule.target
        ]
        return sorted(scored, key=lambda entry: -entry[0])
