"""The patterns of one sentence that lead to a rule, as the nodes of a trie."""

import numpy as np

from hiero.base.jit import Array, inline, kernel, wide

from .patterns import ROOT, Patterns

_NO_PATTERN = -1


@inline
def _adopt(entries: Array, number: int) -> None:
    """Put a pattern in the list of its parent's children, which is sorted by symbol."""
    entry = entries[number]
    before, after = _NO_PATTERN, wide(entries[entry.parent].first_child)
    while after != _NO_PATTERN and entries[after].symbol < entry.symbol:
        before, after = after, wide(entries[after].next_sibling)
    entry.next_sibling = after
    if before == _NO_PATTERN:
        entries[entry.parent].first_child = number
    else:
        entries[before].next_sibling = number


@kernel
def _lay_out(
    entries: Array, numbers: Array, rule_counts: Array, nodes: Array, children: Array
) -> int:
    for number in numbers:
        entries[number].first_child = _NO_PATTERN
    for number in numbers[:0:-1]:
        if rule_counts[number] or entries[number].first_child != _NO_PATTERN:
            _adopt(entries, number)
    nodes[0], done, count = ROOT, 0, 1
    while done < count:
        children[done], child = count, wide(entries[nodes[done]].first_child)
        while child != _NO_PATTERN:
            nodes[count], count, child = child, count + 1, wide(entries[child].next_sibling)
        done += 1
    children[count] = count
    return count


def trie_of(patterns: Patterns, numbers: Array, rule_counts: Array) -> tuple[Array, Array]:
    """Lay out as a trie the patterns that lead to a rule.

    Returns each node's pattern, level by level; and for each node, and one more, its first child.

    `numbers` are from `patterns_in`, and `rule_counts` has an entry for every pattern.
    """
    nodes, children = np.empty(len(numbers), np.int64), np.empty(len(numbers) + 1, np.int64)
    count = _lay_out(patterns.entries, numbers, rule_counts, nodes, children)
    return nodes[:count], children[: count + 1]
