"""Dotted rules, or *dots*: the source sides that are matched so far.

A dot stands at a node of the rule trie, and so for all rules that begin alike. It points back to
the dot that it grew from, so the chain gives a rule's tails and its arcs.
"""

from hiero.base.jit import Record, fetch_row, helper, inline, wide

from .containers import heap_pop, heap_push, mix, slot_of
from .inputs import NONE, RuleTrie
from .memory import ForestFullError, ParseForest, TooManyMatchesError
from .trie import child, has_children

ROOT_DOT = 0  # nothing is matched yet; its node is the trie's root
CROWDED = 2000  # dots in one span; rules of two gaps never come near it
_MAX_DOTS = 1 << 25


@inline
def add_dot(forest: ParseForest, previous: int, arc: int, tail: int, score: float) -> int:
    """Add a dot that stands at no node of the trie, as for a rule that comes with the sentence."""
    index: int = forest.used.dots
    if index == len(forest.dots):
        if index >= _MAX_DOTS:
            raise TooManyMatchesError
        raise ForestFullError
    dot, before = forest.dots[index], forest.dots[previous]
    dot.trie_node, dot.grows, dot.previous, dot.arc, dot.tail = NONE, False, previous, arc, tail
    dot.score, dot.gaps = before.score + score, before.gaps + (tail != NONE)
    forest.used.dots += 1
    return index


@inline
def list_growing(forest: ParseForest, first: int) -> None:
    """Note which dots from `first` on can be extended. Most cannot."""
    for dot in range(first, forest.used.dots):
        forest.growing[forest.used.growing] = dot
        forest.used.growing += forest.dots[dot].grows


@inline
def add_root_dot(forest: ParseForest) -> None:
    root = forest.dots[ROOT_DOT]
    root.trie_node, root.score, root.gaps, root.grows = 0, 0.0, 0, True
    root.previous = root.arc = root.tail = NONE
    forest.used.dots, forest.used.growing = 1, 0
    list_growing(forest, ROOT_DOT)


@inline
def _stand_at(grammar: RuleTrie, dot: Record, node: int) -> None:
    fetch_row(grammar.rule_counts, node)
    fetch_row(grammar.first_rules, node)
    dot.trie_node, dot.grows = node, has_children(grammar, node)


@inline
def extend_by_arc(
    grammar: RuleTrie, forest: ParseForest, dot: int, arc: int, word: int, score: float
) -> None:
    node = child(grammar, forest.dots[dot].trie_node, word)
    if node != NONE:
        _stand_at(grammar, forest.dots[add_dot(forest, dot, arc, NONE, score)], node)


@inline
def extend_by_gap(grammar: RuleTrie, forest: ParseForest, dot: int, tail: int, label: int) -> None:
    node = child(grammar, forest.dots[dot].trie_node, -1 - label)
    if node != NONE:
        _stand_at(grammar, forest.dots[add_dot(forest, dot, NONE, tail, 0.0)], node)


@inline
def glue_dot(forest: ParseForest, first_tail: int, last_tail: int) -> int:
    """Add the dot of a rule that has only gaps. The first tail is NONE if it has just one."""
    dot = ROOT_DOT if first_tail == NONE else add_dot(forest, ROOT_DOT, NONE, first_tail, 0.0)
    return add_dot(forest, dot, NONE, last_tail, 0.0)


@inline
def write_tails(forest: ParseForest, dot: int, first: int) -> None:
    """Write the nodes under a dot's gaps to `forest.tails`, in source order from `first` on."""
    gaps = wide(forest.dots[dot].gaps)
    while gaps:
        if forest.dots[dot].tail != NONE:
            gaps -= 1
            forest.tails[first + gaps] = forest.dots[dot].tail
        dot = wide(forest.dots[dot].previous)


@inline
def _inside_score(forest: ParseForest, dot: int) -> float:
    """The score of a dot's arcs, and the inside scores of the nodes under its gaps."""
    score: float = forest.dots[dot].score
    while dot != ROOT_DOT:
        if forest.dots[dot].tail != NONE:
            score += forest.nodes[forest.dots[dot].tail].inside
        dot = wide(forest.dots[dot].previous)
    return score


@helper
def thin_dots(forest: ParseForest, first: int, node_limit: int, limit: int) -> None:
    """Of the dots from `first` on, keep the best: `limit` in all, `node_limit` at one trie node.

    A rule with many gaps side by side matches a span in exponentially many ways, and a lattice
    has as many paths.
    """
    count, size = forest.used.dots - first, 16
    while size < 2 * count:
        size *= 2
    if count > len(forest.heap) or 2 * size > len(forest.slots):
        raise ForestFullError
    owners, kept = (
        forest.slots[:size],
        forest.slots[size : 2 * size],
    )  # a node's best dot, and count
    owners[:] = NONE
    for place in range(count):
        heap_push(forest.heap, place, _inside_score(forest, first + place), first + place)
    left, total = count, 0
    while left and total < limit:
        index, left = heap_pop(forest.heap, left)[1], left - 1
        node = forest.dots[index].trie_node
        slot = slot_of(mix(0, node), size)
        while owners[slot] != NONE and forest.dots[owners[slot]].trie_node != node:
            slot = (slot + 1) & (size - 1)
        if owners[slot] == NONE:
            owners[slot], kept[slot] = index, 0
        if kept[slot] < node_limit:
            kept[slot], total = kept[slot] + 1, total + 1
        else:
            forest.dots[index].trie_node = NONE
    for entry in forest.heap[:left]:
        forest.dots[entry.index].trie_node = NONE
    forest.used.dots = first
    for index in range(first, first + count):
        if forest.dots[index].trie_node != NONE:
            forest.dots[forest.used.dots] = forest.dots[index]
            forest.used.dots += 1
    forest.used.cuts += forest.used.dots < first + count
