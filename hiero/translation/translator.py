"""The one translator. `Model`, `Decoder`, tuning, explaining and serving all call it.

line -> Reader -> Segment -> Searcher (search, rescorers) -> KBest -> TextCodec.join -> line
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from hiero.base.errors import HieroError, log
from hiero.base.lines import PathLike
from hiero.base.settings import DecodeSettings, Resources
from hiero.base.workers import Workers
from hiero.engines.decoder import search
from hiero.formats.glossaries import Entries, glossary_entries
from hiero.models.grammar.rule import Gap, Rule, parse_source_side
from hiero.text.segments.glossary import NO_TERMS, Glossary
from hiero.text.segments.segment import MAX_LINE_WORDS, Segment, Sentence
from hiero.translation import forcing
from hiero.translation.forest.searched import SearchedSentence
from hiero.translation.input.reader import Reader
from hiero.translation.memory.recaller import Recall
from hiero.translation.output.results import KBest, Translation
from hiero.translation.search.limits import MAX_TOKENS
from hiero.translation.search.remote import for_workers
from hiero.translation.search.rescorers import Rescoring
from hiero.translation.search.searcher import Query, Searcher
from hiero.translation.system import System

_PAUSES = frozenset(".!?;:,\u3002\u3001")


def batch_size(workers: Workers) -> int:
    """Choose the lines per task: enough to hide the cost of handing a task over."""
    return 64 if workers.remote else 32


def _parts(sentence: Sentence) -> Iterator[Sentence]:
    """Cut a sentence into parts of at most MAX_TOKENS, after punctuation where there is some.

    Parts have no tree, and a lattice is never cut.
    """
    tokens, start = sentence.tokens, 0
    while not sentence.arcs and len(tokens) - start > MAX_TOKENS:
        ends = range(start + MAX_TOKENS, start + MAX_TOKENS // 2, -1)
        pauses = (
            end for end in ends if not tokens[end - 1].term and tokens[end - 1].word in _PAUSES
        )
        end = next(pauses, next(end for end in ends if tokens[end].reach))
        yield Sentence(tokens[start:end])
        start = end
    yield Sentence(tokens[start:]) if start else sentence


def _queries(segment: Segment, listing: search.Listing, line: int) -> list[Query]:
    if not 1 <= listing.size < 2**31:
        raise HieroError(f"kbest must be at least 1, not {listing.size}")
    if segment.too_long:
        log.warning(
            "line %d has over %d words; its translation is left empty", line, MAX_LINE_WORDS
        )
    parts = [part for sentence in segment.sentences for part in _parts(sentence)]
    if len(parts) > len(segment.sentences):
        cause = "line %d has over %d words in one sentence; that is translated in pieces"
        log.warning(cause, line, MAX_TOKENS)
        listing = listing._replace(size=1)
    return [Query(part, listing, line) for part in parts]


def _with_warning(kbest: KBest, line: int) -> KBest:
    if kbest.dead_end:
        cause = "line %d has no derivation, so its translation is empty: %s"
        log.warning(cause, line, kbest.dead_end.cause)
    return kbest


class Translator:
    """A system with its weights, limits and reader. Safe to share between threads."""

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
        """Make a translator like this one, with the lessons of another journal."""
        system = self.system.with_journal(path)
        reader, rescoring = self.reader.for_system(system), self._searcher.rescoring
        return Translator(system, self.weights, self.settings, reader, rescoring)

    def glossary(self, entries: Entries | None) -> Glossary:
        return self.codec.glossary(glossary_entries(entries, self.codec.languages))

    def _search(self, segment: Segment, listing: search.Listing) -> KBest:
        answers = self._searcher(_queries(segment, listing, 1))
        return KBest(self.system, segment, answers, listing.size)

    def by_rules(self, kbest: KBest, listing: search.Listing) -> KBest:
        """Translate a list's line without the corpus's memory, if its choice rests on that."""
        segment = kbest.segment.unrecalled or kbest.segment
        if segment is kbest.segment and not any(one.frame_rule(0) for one in kbest.searches):
            return kbest
        sentences = [replace(sentence, near=()) for sentence in segment.sentences]
        return self._search(replace(segment, sentences=sentences), listing)

    def traced(self, kbest: KBest, listing: search.Listing) -> KBest:
        """Prefer the rules' own list if it has the same choice, since it tells more."""
        own = self.by_rules(kbest, listing)
        if own is kbest or kbest.segment.unrecalled:
            return own if own is kbest or self.finish(own) == self.finish(kbest) else kbest
        searches = [
            plain if repaired.frame_rule(0) and plain.has_choice_of(repaired) else repaired
            for plain, repaired in zip(own.searches, kbest.searches, strict=False)
        ]
        return KBest(self.system, kbest.segment, searches, listing.size) if searches else kbest

    def decode(
        self,
        text: str,
        count: int = 1,
        glossary: Glossary = NO_TERMS,
        distinct: bool = True,
        by_step: bool = False,
        recall: Recall = "all",
    ) -> KBest:
        """Find up to `count` translations of one line, in this thread. See `search.Listing`."""
        segment = self.reader.read_one(text, glossary, recall)
        kbest = self._search(segment, search.Listing(count, distinct, by_step))
        return kbest if by_step else _with_warning(kbest, 1)  # `explain` has its own message

    def decode_segments(
        self,
        batches: Iterable[Sequence[Segment]],
        count: int,
        workers: Workers,
        distinct: bool = True,
    ) -> Iterator[KBest]:
        """Translate segments that have been read. Yields each list in order, once it is ready."""
        listing = search.Listing(count, distinct)
        waiting: deque[list[tuple[Segment, int]]] = deque()  # with the number of its searches

        def tasks() -> Iterator[list[Query]]:
            done = 0
            for batch in batches:
                queries = [_queries(one, listing, line) for line, one in enumerate(batch, done + 1)]
                waiting.append(list(zip(batch, map(len, queries), strict=True)))
                done += len(batch)
                yield [query for own in queries for query in own]

        for answers in map(
            iter, workers.map(for_workers(self._searcher, workers), tasks(), ahead=8)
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
        distinct: bool = True,
        recall: Recall = "all",
    ) -> Iterator[KBest]:
        name = getattr(lines, "name", "the input")
        with Workers(resources or Resources()) as workers:
            batches = self.reader.read(lines, name, glossary, trees, batch_size(workers), recall)
            for line, kbest in enumerate(
                self.decode_segments(batches, count, workers, distinct), 1
            ):
                yield _with_warning(kbest, line)

    def searched(self, segment: Segment) -> list[SearchedSentence]:
        """Search each sentence of a segment, and keep all that is built."""
        if segment.too_long:
            raise HieroError(f"this line has over {MAX_LINE_WORDS} words; give one sentence")
        found, offset = list[SearchedSentence](), 0
        for query in _queries(segment.unrecalled or segment, search.Listing(1), 1):
            found.append(SearchedSentence(self._searcher, query.sentence, offset))
            offset += len(found[-1].words)
        return found

    def finish(self, kbest: KBest, rank: int = 0) -> str:
        """Write one of a segment's translations as the user reads it."""
        if kbest.is_blank:
            return ""
        if not (self.codec.is_raw or self.system.parts.compounding):  # links take time to find
            return " ".join(kbest.word_lists[rank])
        return self.codec.join(kbest.segment, kbest.outputs(rank))

    def translate(self, text: str, glossary: Glossary = NO_TERMS) -> str:
        return self.finish(self.decode(text, 1, glossary))

    def force(self, text: str, reference: str) -> Translation | forcing.Unreachable:
        segment = self.reader.read_one(text, NO_TERMS, "none")
        return forcing.force(self._searcher, segment, self.codec.target_words(reference))

    def _source_side(self, phrase: str) -> tuple[str | Gap, ...]:
        if not ((form := self.system.rules.traits.source_trees) and re.match(r"\(\S", phrase)):
            parts_of, side = self.reader.parts_of, parse_source_side(phrase)
            return tuple(
                part for one in side for part in (parts_of(one) if isinstance(one, str) else [one])
            )
        from hiero.models.grammar.transfer import (
            parse_source_tree,
        )  # it brings the extractor with it

        try:
            return parse_source_tree(phrase, form)
        except ValueError as error:
            raise HieroError(str(error)) from None

    def rules(self, phrase: str) -> list[tuple[float, Rule]]:
        """List the usable rules with this source side, and their weighted scores, best first."""
        found = map(
            self.system.features.completed, self.system.rules.rules_of(self._source_side(phrase))
        )
        scored = [
            (sum(self.weights.get(name, 0) * value for name, value in rule.features.items()), rule)
            for rule in found
            if self.codec.banned_word not in rule.target
        ]
        return sorted(scored, key=lambda entry: -entry[0])
