"""Parsed input as segments: preordered, and with the trees that rules match or features score."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain

from hiero.base.errors import log
from hiero.base.lines import blocks_of
from hiero.models.preorder.reordering import WatchedReorderer
from hiero.text.parsers.fitting import fitted_trees, parser_inputs
from hiero.text.parsers.opening import remembered_parser
from hiero.text.parsers.parser import Parser
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.glossary import Glossary
from hiero.text.segments.parsed import typed_trees, use_tokens
from hiero.text.segments.segment import Segment
from hiero.text.trees.reshaping import reshaped
from hiero.text.trees.shapes import Shape, shape_of, with_sizes
from hiero.text.trees.streaming import complete_trees
from hiero.text.trees.tree import Tree
from hiero.text.trees.treebank import Treebank
from hiero.translation.system import System


def _share_out(shape: Shape, segment: Segment) -> None:
    """Give each sentence the part of the line's tree that is over it."""
    owners = [sentence for sentence in segment.sentences for _ in sentence.tokens]
    for sentence in segment.sentences:
        sentence.shape = with_sizes(shape, (owner is sentence for owner in owners))


class SourceParser:
    """A model's parser. It is opened on first use, since much can be done with a model without."""

    def __init__(self, name: str, version: str) -> None:
        self._name, self._version = name, version

    @cached_property
    def _parser(self) -> Parser:
        parser = remembered_parser(self._name, self._version)
        if parser.version != self._version:
            cause = "this model was trained with the parser %s, and now has %s; it may do worse"
            log.warning(cause, self._version, parser.version)
        return parser

    def trees(self, segments: Sequence[Segment], is_raw: bool) -> list[Tree | None]:
        words = ([token.word for token in segment.tokens] for segment in segments)
        inputs = (parser_inputs(segment, is_raw) for segment in segments)
        return fitted_trees(self._parser, list(zip(inputs, words, strict=True)))


class TreeReader:
    def __init__(
        self,
        codec: TextCodec,
        system: System,
        reorderer: WatchedReorderer | None,
        parser: SourceParser | None,
    ) -> None:
        self.codec, self._reorderer, self.parser = codec, reorderer, parser
        self._tree_form = system.rules.traits.source_trees  # if rules match the input's tree
        order, has_constituents = system.parts.order, system.features.scores_constituents
        self._is_scored = has_constituents or bool(order and order.reads_parses)
        self.changes_search = bool(reorderer or self._tree_form)
        self.needs_trees = self.changes_search or self._is_scored
        self.as_phrases = has_constituents or bool(
            parser or (reorderer and reorderer.needs_phrases)
        )
        self._has_warned = False

    def _reorder(self, segment: Segment, tree: Tree) -> None:
        assert self._reorderer
        self._reorderer.reorder(tree)
        tokens = segment.tokens
        places = {id(tokens[leaf.position]): at for at, leaf in enumerate(tree.leaves())}
        for sentence in segment.sentences:
            sentence.tokens.sort(key=lambda token: places[id(token)])

    def _use_tree(self, segment: Segment, tree: Tree) -> None:
        """Apply a tree that has a leaf for each token."""
        if self._reorderer:
            self._reorder(segment, tree)
        if self._tree_form:
            _share_out(shape_of(reshaped(tree, self._tree_form)), segment)
        elif self._is_scored:
            _share_out(shape_of(tree), segment)

    def parse(self, segments: Sequence[Segment]) -> None:
        """Apply the parser's tree to each segment, if there is a parser."""
        trees = self.parser.trees(segments, self.codec.is_raw) if self.parser else ()
        for segment, tree in zip(segments, trees, strict=False):
            if tree is not None:
                self._use_tree(segment, tree)

    def use_trees(self, segments: Sequence[Segment], bank: Treebank, strict: bool) -> None:
        """Apply each segment's tree to it. Each is judged alone, so no other changes its result."""
        trees = typed_trees(self.codec, segments, bank, strict) if self.needs_trees else ()
        for segment, tree, line in zip(segments, trees, bank.lines, strict=False):
            if tree is None:
                continue
            use_tokens(self.codec, segment, tree)
            if self._reorderer and not self._has_warned and (lack := self._reorderer.lack([tree])):
                self._has_warned = True
                log.warning("%s, line %d: %s; such trees keep their order", bank.name, line, lack)
            self._use_tree(segment, tree)

    def read(self, lines: Iterable[str], name: str, glossary: Glossary) -> Iterator[list[Segment]]:
        for bank in complete_trees(chain.from_iterable(blocks_of(lines)), name, self.as_phrases):
            texts = [self.codec.text_of_tree(bank, index) for index in range(len(bank))]
            segments = [self.codec.segment(text, glossary) for text in texts]
            if len(bank.nodes) and not any(texts):
                cause = "%s, line %d: this failed parse has no words, so its translation is empty"
                log.warning(cause, name, bank.lines[0])
            self.use_trees(segments, bank, strict=False)
            yield segments
