"""The trie of some sentences' prefixes. The network does its work once for each node."""

from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.models.neural.arithmetic import kernel

NO_NODE = -1


class Trie(NamedTuple):
    """A node for each distinct prefix. Shorter prefixes come first."""

    nodes: Array  # per position in the sentences: the prefix that ends there
    positions: Array  # per node: one position where it ends
    parents: Array  # per node
    levels: Array  # depth d has the nodes [levels[d], levels[d + 1])


@kernel
def _grow(sentences: Runs, tips: Array, nodes: Array, table: Array, ends: Array) -> int:
    """Add the sentences to the trie level by level, and return the number of nodes.

    `tips` start as the sentences' roots, which are numbered from len(ids) on.
    """
    offsets, ids = sentences
    positions, parents, first_child, next_sibling = table[0], table[1], table[2], table[3]
    count = 0
    for depth in range(len(ends)):
        for sentence in range(len(tips)):
            position, parent = offsets[sentence] + depth, tips[sentence]
            if position >= offsets[sentence + 1]:
                continue
            node = first_child[parent]
            while node != NO_NODE and ids[positions[node]] != ids[position]:
                node = next_sibling[node]
            if node == NO_NODE:
                node, count = count, count + 1
                positions[node], parents[node] = position, parent if depth else NO_NODE
                next_sibling[node], first_child[parent] = first_child[parent], node
            nodes[position] = tips[sentence] = node
        ends[depth] = count
    return count


def build_trie(sentences: Runs, groups: Array) -> Trie:
    """Build the trie of some sentences' prefixes. Only sentences of one group share nodes."""
    size = len(sentences.values)
    nodes, table = np.empty(size, np.int64), np.full((4, size + groups.max() + 1), NO_NODE)
    ends = np.empty(sentences.lengths.max(), np.int64)
    count = _grow(sentences, groups + size, nodes, table, ends)
    return Trie(nodes, table[0, :count], table[1, :count], np.append(0, ends))
