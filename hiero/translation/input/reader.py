"""The way in: lines, lattices or parse trees as segments that are ready for the search."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

from hiero.base.errors import HieroError, LineError, at_line
from hiero.base.lines import PathLike, batches, blocks_of
from hiero.base.pauses import pause
from hiero.base.settings import InputFormat
from hiero.models.preorder.reordering import WatchedReorderer
from hiero.models.words.cutting import is_later_part
from hiero.text.corpus.dev_set import DevSet
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.glossary import NO_TERMS, Glossary
from hiero.text.segments.plf import looks_like_plf
from hiero.text.segments.segment import Segment, Token
from hiero.text.trees.streaming import numbered_inputs
from hiero.text.trees.treebank import read_treebank
from hiero.translation.input.known_words import KnownWords
from hiero.translation.input.lattice_reader import LatticeReader
from hiero.translation.input.tree_reader import SourceParser, TreeReader
from hiero.translation.memory.near import NearMatcher
from hiero.translation.memory.recaller import Recall, Recaller
from hiero.translation.system import System


def _edge_tokens(
    codec: TextCodec, known: KnownWords | None, text: str, is_first: bool
) -> list[Token]:
    tokens = codec.edge_tokens(text, is_first)
    return [part for one in tokens for part in known.read_edge(one, codec)] if known else tokens


class Reader:
    """Hands each input to the reader of its format, then finds matches and reads new words."""

    def __init__(
        self,
        system: System,
        codec: TextCodec,
        input_format: InputFormat = "text",
        known_words: KnownWords | None = None,
        reorderer: WatchedReorderer | None = None,
        parser: SourceParser | None = None,
    ) -> None:
        self.codec, self._known_words, self._reorderer = codec, known_words, reorderer
        self._input_format, self.recaller = input_format, Recaller(system.parts, codec)
        self._trees = TreeReader(codec, system, reorderer, parser)
        self._lattices = LatticeReader(
            system.features.names, partial(_edge_tokens, codec, known_words)
        )
        self.takes_trees = (self._trees.needs_trees and not parser) or input_format == "trees"
        self.takes_lattices = input_format == "plf"
        if self._trees.needs_trees and self.takes_lattices:
            raise HieroError("this system translates parse trees, so it cannot take lattices")
        self._near = None  # preordering would leave a sentence unlike its matches
        if known_words and system.parts.memory and not self._trees.changes_search:
            self._near = NearMatcher(
                system.parts, codec, partial(known_words.read_all, codec=codec)
            )

    def for_system(self, system: System) -> "Reader":
        known_words = self._known_words and replace(self._known_words, rules=system.rules)
        syntax = self._reorderer, self._trees.parser
        return Reader(system, self.codec, self._input_format, known_words, *syntax)

    def _line(self, line: str, glossary: Glossary) -> Segment:
        if not (self.takes_lattices and looks_like_plf(line)):
            return self.codec.segment(line, glossary)
        if glossary:
            raise LineError("a glossary cannot be used on a lattice; leave it out")
        try:
            return self._lattices.read(line)
        except ValueError as error:
            raise LineError(str(error)) from None

    def _for_search(self, segment: Segment, recall: Recall) -> Segment:
        if not self._known_words or segment.is_lattice:
            return segment
        segment = self.recaller.with_matches(segment) if recall == "all" else segment
        for sentence in segment.sentences:
            pause()
            if self._near and recall != "none" and not sentence.exact:
                sentence.near = self._near.matches(segment, sentence, recall == "tuning")
                sentence.case = sentence.near[0].case if sentence.near else sentence.case
            self._known_words.read_sentence(sentence, self.codec)
        for sentence in segment.unrecalled.sentences if segment.unrecalled else ():
            self._known_words.read_sentence(sentence, self.codec)
        return segment

    def _segments(
        self, lines: Iterable[str], name: str, glossary: Glossary, trees: PathLike | None, size: int
    ) -> Iterator[list[Segment]]:
        if self.takes_trees and trees is None:
            yield from self._trees.read(lines, name, glossary)
        elif trees is not None:
            segments = [self.codec.segment(line, glossary) for line in lines]
            bank = read_treebank(trees, (name, len(segments)), self._trees.as_phrases)
            self._trees.use_trees(segments, bank, strict=True)
            yield from batches([segments], size)
        elif self.takes_lattices:  # one by one, so that those before a faulty one are answered
            for number, line in enumerate(chain.from_iterable(blocks_of(lines)), 1):
                with at_line(name, number):
                    segment = self._line(line, glossary)
                yield [segment]
        else:
            for count, batch in enumerate(batches(blocks_of(lines), size)):
                if count == 0:
                    self.codec.check_sample(name, batch)
                self._trees.parse(segments := [self.codec.segment(one, glossary) for one in batch])
                yield segments

    def read(
        self,
        lines: Iterable[str],
        name: str,
        glossary: Glossary,
        trees: PathLike | None,
        size: int,
        recall: Recall = "all",
    ) -> Iterator[list[Segment]]:
        """Yield batches of `size` as they arrive.

        If the system takes trees, the lines are trees, unless `trees` names a file of them.
        """
        if trees is not None and not self._trees.needs_trees:
            raise HieroError(
                f"this model was trained without preordering or source trees in its rules, "
                f"so it has no use for {trees}; "
                "leave out the trees"
            )
        for batch in self._segments(lines, name, glossary, trees, size):
            yield [self._for_search(segment, recall) for segment in batch]

    def read_dev(self, dev: DevSet) -> list[Segment]:
        lines = dev.source if dev.trees else "\n".join(dev.source).split("\n")  # of trees, too
        found = self.read(lines, dev.name, NO_TERMS, dev.trees, len(lines), "tuning")
        return list(chain.from_iterable(found))

    def _one_segment(self, text: str, glossary: Glossary) -> Segment:
        if not self.takes_trees:
            self._trees.parse([segment := self._line(text, glossary)])
            return segment
        found = self._trees.read(text.split("\n"), "the input", glossary)
        segments = [one for one in chain.from_iterable(found) if one.sentences]
        if len(segments) > 1:
            raise LineError(f"there are {len(segments)} trees here; give one at a time")
        return segments[0] if segments else Segment("", [])

    def inputs(self, text: str) -> list[str]:
        """Cut a text into what `read_one` takes: lines, or trees."""
        found = numbered_inputs(text.split("\n"), "the input", self.takes_trees)
        return [one for _, one in found]

    def read_one(self, text: str, glossary: Glossary, recall: Recall = "all") -> Segment:
        """Read one line or one tree."""
        return self._for_search(self._one_segment(text, glossary), recall)

    def parts_of(self, word: str) -> list[str]:
        """Cut a word as the corpus's rare ones are cut. A word with rules stays whole."""
        known = self._known_words
        if known and known.cutter and not (known.rules.has_rule(word) or is_later_part(word)):
            return list(known.cutter.cut(word))
        return [word]

    def read_as_corpus(self, text: str) -> Segment:
        """Read one line or one tree into the tokens that training would have made of it."""
        segment, known_words = self._one_segment(text, NO_TERMS), self._known_words
        if known_words:
            for sentence in segment.sentences:
                groups = map(known_words.as_in_corpus, sentence.tokens)
                sentence.tokens = list(chain.from_iterable(groups))
        return segment
