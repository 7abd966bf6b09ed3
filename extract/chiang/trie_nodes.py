"""The nodes that sorted source sides add to a grammar's trie, level by level."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, kernel

from .scoring import RuleBlock
from .shuffle import group_by

# `children` counts from the start of the next level.
NODE = np.dtype(
    [("symbols", "i4"), ("rule_counts", "i4"), ("children", "i8"), ("first_rules", "i8")]
)


class GrowingTrie(NamedTuple):
    """A trie under construction: what the next block of rules must know of those before it."""

    last_side: Array
    level_sizes: Array  # by depth; the root is at 0
    rules: int


def empty_trie() -> GrowingTrie:
    return GrowingTrie(np.empty(0, np.int32), np.ones(1, np.int64), 0)


@kernel
def _fill_nodes(
    trie: GrowingTrie,
    lengths: Array,
    symbols: Array,
    rule_counts: Array,
    nodes: Array,
    depths: Array,
) -> int:
    """Write the new nodes of sorted source sides, and return how many there are.

    A source side starts a node at each depth from where it parts from the side before it.
    """
    before, start, count, first_rule = trie.last_side, 0, 0, trie.rules
    for index, length in enumerate(lengths):
        side, shared = symbols[start : start + length], 0
        while shared < min(length, len(before)) and side[shared] == before[shared]:
            shared += 1
        for depth in range(shared + 1, length + 1):
            node, depths[count] = nodes[count], depth
            node.symbols, node.children = side[depth - 1], trie.level_sizes[depth + 1]
            node.first_rules = first_rule
            node.rule_counts = rule_counts[index] if depth == length else 0
            trie.level_sizes[depth] += 1
            count += 1
        before, start, first_rule = side, start + length, first_rule + rule_counts[index]
    return count


def extended(trie: GrowingTrie, block: RuleBlock) -> tuple[GrowingTrie, list[Array]]:
    """Add a block, which must not be empty. Returns the new trie, and its new nodes by depth."""
    lengths, counts = block.source_lengths.astype(np.int64), block.rule_counts.astype(np.int64)
    symbols = block.sources.astype(np.int32)
    missing = max(int(lengths.max()) + 2 - len(trie.level_sizes), 0)
    trie = trie._replace(level_sizes=np.pad(trie.level_sizes, (0, missing)))
    nodes, depths = np.empty(len(symbols), NODE), np.empty(len(symbols), np.int64)
    count = _fill_nodes(trie, lengths, symbols, counts, nodes, depths)
    (nodes,), starts = group_by([nodes[:count]], depths[:count], len(trie.level_sizes))
    last_side = symbols[len(symbols) - lengths[-1] :]
    after = GrowingTrie(last_side, trie.level_sizes, trie.rules + int(counts.sum()))
    return after, np.split(nodes, starts[1:-1])
