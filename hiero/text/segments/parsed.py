"""Parse trees over segments, whose tokens may differ from the parser's."""

from collections.abc import Iterator, Sequence

from hiero.text.segments.codec import TextCodec
from hiero.text.segments.segment import Segment
from hiero.text.trees.matching import matched_trees
from hiero.text.trees.tree import Tree
from hiero.text.trees.treebank import Treebank


def typed_trees(
    codec: TextCodec, segments: Sequence[Segment], bank: Treebank, strict: bool = True
) -> Iterator[Tree | None]:
    """Each segment's tree, with the leaves that `codec.leaves` gives."""
    texts = [" ".join(text for text, _ in codec.leaves(segment)) for segment in segments]
    trees = matched_trees(bank, texts, retokenized=codec.is_raw, strict=strict)
    for segment, tree in zip(segments, trees, strict=True):
        yield tree if segment.sentences else None


def use_tokens(codec: TextCodec, segment: Segment, tree: Tree) -> None:
    """Give one of `typed_trees` exactly one leaf for each token."""
    tree.replace_words([[token.word for token in tokens] for _, tokens in codec.leaves(segment)])
