"""Parsed input as segments: preordered, and with the trees that rules match."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from hiero.base.errors import log
from hiero.base.lines import blocks_of
from hiero.models.preorder.reordering import Reorderer
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.glossary import Glossary
from hiero.text.segments.parsed import typed_trees, use_tokens
from hiero.text.segments.segment import Segment
from hiero.text.trees.reshaping import Form, reshaped
from hiero.text.trees.shapes import Shape, shape_of, with_sizes
from hiero.text.trees.streaming import complete_trees
from hiero.text.trees.tree import Tree
from hiero.text.trees.treebank import Treebank


def _share_out(shape: Shape, segment: Segment) -> None:
    """Give each sentence the part of the line's tree that is over it."""
    owners = [sentence for sentence in segment.sentences for _ in sentence.tokens]
    for sentence in segment.sentences:
        sentence.shape = with_sizes(shape, (owner is sentence for owner in owners))


class TreeReader:
    def __init__(self, codec: TextCodec, reorderer: Reorderer | None, form: Form | None) -> None:
        """`form` is the one that the rules' source trees have, if they have any."""
        self.codec, self._reorderer, self._tree_form = codec, reorderer, form
        self.needs_trees = bool(reorderer or form)
        self._has_warned = False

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

    def use_trees(self, segments: Sequence[Segment], bank: Treebank, strict: bool) -> None:
        """Apply each segment's tree to it. Each is judged alone, so no other changes its result."""
        trees = typed_trees(self.codec, segments, bank, strict) if self.needs_trees else ()
        for segment, tree, line in zip(segments, trees, bank.lines, strict=False):
            if tree is None:
                continue
            use_tokens(self.codec, segment, tree)
            if self._reorderer:
                self._reorder(segment, tree, (bank.name, line))
            if self._tree_form:
                _share_out(shape_of(reshaped(tree, self._tree_form)), segment)

    def read(self, lines: Iterable[str], name: str, glossary: Glossary) -> Iterator[list[Segment]]:
        for bank in complete_trees(chain.from_iterable(blocks_of(lines)), name):
            texts = [self.codec.text_of_tree(bank, index) for index in range(len(bank))]
            segments = [self.codec.segment(text, glossary) for text in texts]
            if len(bank.nodes) and not any(texts):
                cause = "%s, line %d: this failed parse has no words, so its translation is empty"
                log.warning(cause, name, bank.lines[0])
            self.use_trees(segments, bank, strict=False)
            yield segments
