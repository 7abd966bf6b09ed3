"""The way in: lines, lattices or parse trees as segments that are ready for the search."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from hiero.base.errors import HieroError, LineError, at_line, log
from hiero.base.lines import PathLike, batches, blocks_of
from hiero.base.settings import InputFormat
from hiero.models.preorder.reordering import Reorderer
from hiero.text.corpus.dev_set import DevSet
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.compounds import CompoundSplitter
from hiero.text.segments.glossary import NO_TERMS, Glossary
from hiero.text.segments.parsed import typed_trees, use_tokens
from hiero.text.segments.plf import looks_like_plf
from hiero.text.segments.segment import Segment, Token
from hiero.text.trees.reshaping import reshaped
from hiero.text.trees.shapes import Shape, shape_of, with_sizes
from hiero.text.trees.streaming import complete_trees, numbered_inputs
from hiero.text.trees.tree import Tree
from hiero.text.trees.treebank import Treebank, read_treebank
from hiero.translation.input.lattice_reader import LatticeReader
from hiero.translation.input.recall import with_memory
from hiero.translation.system import System


@dataclass(frozen=True)
class KnownWords:
    """Reads a word that has no rule as words that have, if it can.

    With `always_split`, as in the corpus, compounds are split whether or not they have a rule.
    """

    system: System
    compounds: CompoundSplitter | None
    always_split: bool

    def _known(self, token: Token, codec: TextCodec) -> Sequence[Token]:
        has_rule = self.system.rules.has_rule
        if token.term or token.verbatim or has_rule(token.word):
            return [token]
        for tokens in codec.respellings(token):
            if all(has_rule(part.word) for part in tokens):
                return tokens
        if self.compounds is None:
            return [token]
        return [
            token._replace(word=word) for word in self.compounds.split_known(token.word, has_rule)
        ]

    def as_in_corpus(self, token: Token) -> Sequence[Token]:
        if token.term or token.verbatim or not (self.compounds and self.always_split):
            return [token]
        return [token._replace(word=word) for word in self.compounds.split(token.word)]

    def read(self, token: Token, codec: TextCodec) -> Sequence[Token]:
        return [known for part in self.as_in_corpus(token) for known in self._known(part, codec)]


def _share_out(shape: Shape, segment: Segment) -> None:
    """Give each sentence the part of the line's tree that is over it."""
    owners = [sentence for sentence in segment.sentences for _ in sentence.tokens]
    for sentence in segment.sentences:
        sentence.shape = with_sizes(shape, (owner is sentence for owner in owners))


class Reader:
    def __init__(
        self,
        codec: TextCodec,
        known_words: KnownWords | None = None,
        reorderer: Reorderer | None = None,
        *,
        system: System | None = None,
        input_format: InputFormat = "text",
    ) -> None:
        """The system says whether its rules need trees, and which features edges may have."""
        self.codec, self._known_words, self._reorderer = codec, known_words, reorderer
        self._input_format = input_format
        self._tree_form = system.rules.traits.source_trees if system else None
        self.needs_trees = bool(reorderer or self._tree_form)
        self.takes_trees = self.needs_trees or input_format == "trees"
        self.takes_lattices = input_format == "plf"
        if self.takes_trees and self.takes_lattices:
            raise HieroError("this system translates parse trees, so it cannot take lattices")
        self._lattices = LatticeReader(system.features if system else (), self._edge_tokens)
        self._has_warned = False

    def for_system(self, system: System) -> "Reader":
        known_words = self._known_words and replace(self._known_words, system=system)
        return Reader(
            self.codec, known_words, self._reorderer, system=system, input_format=self._input_format
        )

    def _edge_tokens(self, text: str, is_first: bool) -> list[Token]:
        tokens = self.codec.edge_tokens(text, is_first)
        if not self._known_words:
            return tokens
        return [known for token in tokens for known in self._known_words.read(token, self.codec)]

    def _line(self, line: str, glossary: Glossary) -> Segment:
        if not (self.takes_lattices and looks_like_plf(line)):
            return self.codec.segment(line, glossary)
        if glossary:
            raise LineError("a glossary cannot be used on a lattice; leave it out")
        try:
            return self._lattices.read(line)
        except ValueError as error:
            raise LineError(str(error)) from None

    def _for_search(self, segment: Segment, remember: bool = True) -> Segment:
        if not self._known_words or segment.is_lattice:
            return segment
        if remember and (learner := self._known_words.system.learner):
            segment = with_memory(segment, learner.taught(), self.codec)
        for sentence in segment.sentences:
            groups = [self._known_words.read(token, self.codec) for token in sentence.tokens]
            sentence.tokens = list(chain.from_iterable(groups))
            sentence.shape = with_sizes(sentence.shape, map(len, groups))
        return segment

    def _reorder(self, segment: Segment, tree: Tree, place: tuple[str, int]) -> None:
        assert self._reorderer
        if not self._has_warned and (lack := self._reorderer.lack([tree])):
            self._has_warned = True
            log.warning("%s, line %d: %s; such trees keep their order", *place, lack)
        self._reorderer.reorder(tree)
        tokens = segment.tokens
        places = {id(tokens[leaf.position]): at for at, leaf in enumerate(tree.leaves())}
        for sentence in segment.sentences:
            sentence.tokens.sort(key=lambda token: places[id(token)])

    def _use_trees(self, segments: Sequence[Segment], bank: Treebank, strict: bool) -> None:
        """Each tree is judged alone, so that what comes with it never changes a result."""
        trees = typed_trees(self.codec, segments, bank, strict) if self.needs_trees else ()
        for segment, tree, line in zip(segments, trees, bank.lines, strict=False):
            if tree is None:
                continue
            use_tokens(self.codec, segment, tree)
            if self._reorderer:
                self._reorder(segment, tree, (bank.name, line))
            if self._tree_form:
                _share_out(shape_of(reshaped(tree, self._tree_form)), segment)

    def _from_trees(
        self, lines: Iterable[str], name: str, glossary: Glossary
    ) -> Iterator[list[Segment]]:
        for bank in complete_trees(chain.from_iterable(blocks_of(lines)), name):
            texts = [self.codec.text_of_tree(bank, index) for index in range(len(bank))]
            segments = [self.codec.segment(text, glossary) for text in texts]
            if len(bank.nodes) and not any(texts):
                cause = "%s, line %d: this failed parse has no words, so its translation is empty"
                log.warning(cause, name, bank.lines[0])
            self._use_trees(segments, bank, strict=False)
            yield segments

    def _segments(
        self, lines: Iterable[str], name: str, glossary: Glossary, trees: PathLike | None, size: int
    ) -> Iterator[list[Segment]]:
        if self.takes_trees and trees is None:
            yield from self._from_trees(lines, name, glossary)
        elif trees is not None:
            segments = [self.codec.segment(line, glossary) for line in lines]
            self._use_trees(segments, read_treebank(trees, (name, len(segments))), strict=True)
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
                yield [self.codec.segment(line, glossary) for line in batch]

    def read(
        self, lines: Iterable[str], name: str, glossary: Glossary, trees: PathLike | None, size: int
    ) -> Iterator[list[Segment]]:
        """Batches of `size` as they arrive. If it takes trees, lines are trees unless `trees`."""
        if trees is not None and not self.needs_trees:
            raise HieroError(
                f"this model was trained without preordering or source trees in its rules, "
                f"so it has no use for {trees}; "
                "leave out the trees"
            )
        for batch in self._segments(lines, name, glossary, trees, size):
            yield list(map(self._for_search, batch))

    def read_dev(self, dev: DevSet) -> list[Segment]:
        lines = dev.source if dev.trees else "\n".join(dev.source).split("\n")  # of trees, too
        found = self.read(lines, dev.name, NO_TERMS, dev.trees, len(lines))
        return list(chain.from_iterable(found))

    def _one_segment(self, text: str, glossary: Glossary) -> Segment:
        if not self.takes_trees:
            return self._line(text, glossary)
        found = self._from_trees(text.split("\n"), "the input", glossary)
        segments = [one for one in chain.from_iterable(found) if one.sentences]
        if len(segments) > 1:
            raise LineError(f"there are {len(segments)} trees here; give one at a time")
        return segments[0] if segments else Segment("", [])

    def inputs(self, text: str) -> list[str]:
        """What `read_one` takes of a text: each line, or each tree."""
        found = numbered_inputs(text.split("\n"), "the input", self.takes_trees)
        return [one for _, one in found]

    def read_one(self, text: str, glossary: Glossary, remember: bool = True) -> Segment:
        """One line, or one tree of any number of lines. Without `remember`, as if never taught."""
        return self._for_search(self._one_segment(text, glossary), remember)

    def read_as_corpus(self, text: str) -> Segment:
        """The same in the tokens that training would have made of it."""
        segment, known_words = self._one_segment(text, NO_TERMS), self._known_words
        if known_words:
            for sentence in segment.sentences:
                groups = map(known_words.as_in_corpus, sentence.tokens)
                sentence.tokens = list(chain.from_iterable(groups))
        return segment
