"""A file of trees as the arrays that the extractor cuts up."""

from array import array
from collections.abc import Callable, Iterable

import numpy as np

from hiero.base.jit import Array
from hiero.engines.extract.trees import tree_corpus
from hiero.text.trees.reshaping import head_positions
from hiero.text.trees.tree import Tree

_END, _AFTER, _FIELDS = 2, 4, 6  # places in a row of `tree_corpus.NODE`, and their number


def _add_nodes(rows: "array[int]", tree: Tree, position: int, id_of: Callable[[str], int]) -> None:
    stack: list[tuple[Tree | None, int, int]] = [(tree, tree_corpus.NO_NODE, 0)]
    while stack:
        node, parent, depth = stack.pop()
        index = len(rows) // _FIELDS
        if node is None:  # all of `parent` has been added
            rows[parent * _FIELDS + _END], rows[parent * _FIELDS + _AFTER] = position, index
            continue
        rows.extend((id_of(node.label), position, position + 1, parent, index + 1, depth))
        if node.children:
            stack += [
                (None, index, 0),
                *((child, index, depth + 1) for child in node.children[::-1]),
            ]
        else:
            position += 1


def tree_table(
    trees: Iterable[Tree | None],
    word_offsets: Array,
    id_of: Callable[[str], int],
    has_heads: bool = False,
) -> tree_corpus.TreeTable:
    """Turn one side's trees into arrays. With `has_heads`, they are in a form of dependencies.

    There is a tree or None for each sentence, or no tree at all. Empty sentences get none.
    """
    rows, sizes, starts = array("i"), np.zeros_like(word_offsets), word_offsets.tolist()
    heads = np.full(starts[-1] if has_heads else 0, -1, np.int32)
    for sentence, tree in enumerate(trees):
        start, end, before = starts[sentence], starts[sentence + 1], len(rows)
        if tree is None or start == end:
            continue
        _add_nodes(rows, tree, start, id_of)
        sizes[sentence + 1] = (len(rows) - before) // _FIELDS
        if has_heads:
            heads[start:end] = [-1 if head < 0 else start + head for head in head_positions(tree)]
    nodes = np.array(rows, np.int32).view(tree_corpus.NODE)
    return tree_corpus.TreeTable(nodes, np.cumsum(sizes), heads)


def are_leaves(nodes: Array) -> Array:
    return nodes["after"] == np.arange(len(nodes)) + 1  # type: ignore[no-any-return]
