"""The frontier (Galley et al. 2004): the nodes of a tree at which its sentence pair can be cut.

A node is on it if no word between its first and its last link is linked outside it. The tree may be
of either side; the other side is the *string*. An unaligned word of the string belongs to the
lowest node whose links lie on both sides of it, or else to the root.
"""

import numpy as np

from hiero.base.jit import Array, Record, inline, kernel, wide

from .tree_corpus import NO_NODE, PAIR, ParsedCorpus, TreeTable, set_side


@inline
def linked_span(reaches: Array, start: int, end: int) -> tuple[int, int]:
    """The span from the first to the last link of some words. With no link, start > end."""
    first, last = 2**31 - 1, 0
    for position in range(start, end):
        first, last = min(first, reaches[position, 0]), max(last, reaches[position, 1])
    return first, last


@inline
def counterpart(corpus: ParsedCorpus, side: int, start: int, end: int) -> tuple[int, int]:
    """The words that translate just these, without unaligned ones at their edges; or (0, 0)."""
    first, last = linked_span(corpus.reaches[side], start, end)
    back = linked_span(corpus.reaches[1 - side], first, last)
    return (first, last) if first < last and start <= back[0] and back[1] <= end else (0, 0)


@inline
def _add_partner(
    corpus: ParsedCorpus, trees: TreeTable, sentence: int, side: int, pair: Record
) -> bool:
    """Widen a pair's string to the highest node that adds only unaligned words to it, if any."""
    start, end, reaches = pair.starts[side], pair.ends[side], corpus.reaches[side]
    for index in range(trees.offsets[sentence], trees.offsets[sentence + 1]):
        node = trees.nodes[index]
        if node.start <= start and end <= node.end:
            links_before = linked_span(reaches, node.start, start)[1]
            if not links_before and not linked_span(reaches, end, node.end)[1]:
                set_side(pair, side, node.start, node.end, index)
                return True
    return False


@kernel
def _find(corpus: ParsedCorpus, side: int, unary: bool, pairs: Array, above: Array) -> None:
    trees, other = corpus.trees[side], 1 - side
    string_offsets, partners = corpus.text[other].offsets, corpus.trees[other]
    for sentence in range(len(trees.offsets) - 1):
        for index in range(trees.offsets[sentence], trees.offsets[sentence + 1]):
            node, pair = trees.nodes[index], pairs[index]
            start, end = counterpart(corpus, side, node.start, node.end)
            is_cut = start < end
            if node.parent == NO_NODE:
                start, end = wide(string_offsets[sentence]), wide(string_offsets[sentence + 1])
            set_side(pair, other, start, end, NO_NODE)
            if is_cut and len(partners.nodes):
                is_cut = _add_partner(corpus, partners, sentence, other, pair)
            above[index] = index if node.parent == NO_NODE else above[node.parent]
            if is_cut and not unary and node.parent != NO_NODE:
                higher = pairs[above[index]]
                is_cut = higher.starts[other] != pair.starts[other]
                is_cut |= higher.ends[other] != pair.ends[other]
            set_side(pair, side, node.start, node.end, index if is_cut else NO_NODE)
            above[index] = index if is_cut else above[index]


def find_frontier(corpus: ParsedCorpus, side: int, unary: bool) -> Array:
    """A PAIR for each node of a side. It names that node only if the node is on the frontier.

    If both sides have trees, a node needs a partner in the other. Without `unary`, a node with the
    same string as one above it is left off, so that no rule is just one gap.
    """
    count = len(corpus.trees[side].nodes)
    pairs = np.zeros(count, PAIR)
    _find(corpus, side, unary, pairs, np.empty(count, np.int32))
    return pairs
