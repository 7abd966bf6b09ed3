"""Lazy k-best derivations of a hypergraph (Huang and Chiang 2005, algorithm 3).

Each item lists its derivations, best first, and only as far as some parent asks. For a list of
distinct outputs, a derivation that repeats the words of a better one at the same item is left out
there, since it could only lead to repeats higher up. The paper's recursion runs on a stack.
"""

from collections.abc import Callable
from typing import NamedTuple

from hiero.base.jit import Array, Record, inline, kernel, wide

from .containers import mix, slot_of
from .inputs import NONE
from .memory import Lists, ListsFullError, new_lists

_PENDING = -2  # not looked for yet
_BASE = 0x100000001B3


class Hypergraph(NamedTuple):
    """What k-best extraction reads of a chart and its rules."""

    item_edges: Array  # per item: one of its hyperedges, whose siblings are the others
    edges: Array
    tails: Array
    origins: Array  # per rule: a place in `grammar_targets`, or -1 - one in `sentence_targets`
    arities: Array  # per rule
    grammar_targets: tuple[Array, Array]  # offsets, and the target sides end to end
    sentence_targets: tuple[Array, Array]


@inline
def target_side(hypergraph: Hypergraph, rule: int) -> tuple[Array, int, int]:
    """Return the array that holds a rule's target side, and its start and end there."""
    origin = hypergraph.origins[rule]
    offsets, targets = hypergraph.grammar_targets if origin >= 0 else hypergraph.sentence_targets
    place = origin if origin >= 0 else -1 - origin
    return targets, offsets[place], offsets[place + 1]


@inline
def _meld(nodes: Array, first: int, second: int) -> int:
    """Join two pairing heaps, which need no memory beyond their nodes. `first` may be NONE."""
    if first == NONE:
        return second
    swap = (nodes[second].score > nodes[first].score) * (first ^ second)
    top, other = first ^ swap, second ^ swap
    nodes[other].sibling, nodes[top].child = nodes[top].child, other
    return top


@inline
def _without_top(nodes: Array, top: int) -> int:
    """Meld the children in pairs, then the pairs from last to first."""
    child, pairs = wide(nodes[top].child), NONE
    while child != NONE:
        partner = wide(nodes[child].sibling)
        following = NONE if partner == NONE else wide(nodes[partner].sibling)
        pair = _meld(nodes, partner, child)
        nodes[pair].sibling, pairs, child = pairs, pair, following
    heap = NONE
    while pairs != NONE:
        following = wide(nodes[pairs].sibling)
        heap, pairs = _meld(nodes, heap, pairs), following
    return heap


@inline
def _push(lists: Lists, item: int, edge: int, tails: int, score: float) -> None:
    """Queue a derivation. `tails` is NONE for a hyperedge's best, until that reaches the top."""
    index = lists.used.derivations
    if index == len(lists.derivations):
        raise ListsFullError
    lists.used.derivations += 1
    new = lists.derivations[index]
    new.score, new.item, new.edge, new.following = score, item, edge, _PENDING
    new.tails, new.child = tails, NONE
    lists.queues[item].heap = _meld(lists.derivations, lists.queues[item].heap, index)


@inline
def _new_tails(lists: Lists, arity: int) -> int:
    if lists.used.tails + arity > len(lists.tails):
        raise ListsFullError
    lists.used.tails += arity
    return int(lists.used.tails - arity)


@inline
def _push_successors(lists: Lists, popped: Record) -> int:
    """Queue the variants with the next best of one tail; or name an item to advance first."""
    nodes, tails = lists.derivations, lists.tails[popped.tails : popped.tails + popped.arity]
    # A tail moves only while all later ones are at their best, so each combination arises once.
    first = max(len(tails) - 1, 0)
    while first and lists.queues[nodes[tails[first]].item].best == tails[first]:
        first -= 1
    for tail in tails[first:]:
        if nodes[tail].following == _PENDING:
            return int(nodes[tail].item)
    for moved in range(first, len(tails)):
        old = nodes[tails[moved]]
        if old.following != NONE:
            new = _new_tails(lists, len(tails))
            for gap, tail in enumerate(tails):
                lists.tails[new + gap] = old.following if gap == moved else tail
            score = popped.score - old.score + nodes[old.following].score
            _push(lists, popped.item, popped.edge, new, score)
    return NONE


@inline
def _resolve_tails(lists: Lists, items: Array, derivation: Record) -> int:
    """Point a new derivation at the best of its tail items; or name one to advance first."""
    derivation.arity = len(items)
    if derivation.tails == NONE:
        for item in items:
            if lists.queues[item].best == _PENDING:
                return int(item)
        derivation.tails = _new_tails(lists, len(items))
        for gap, item in enumerate(items):
            lists.tails[derivation.tails + gap] = lists.queues[item].best
    return NONE


@inline
def _hash_words(lists: Lists, target: Array, derivation: Record) -> None:
    """Hash a derivation's words by a polynomial, which follows from the hashes of its tails."""
    hashed, power, length = 0, 1, 0
    for symbol in target:
        if symbol >= 0:
            hashed, power, length = hashed * _BASE + symbol + 1, power * _BASE, length + 1
        else:
            tail = lists.derivations[lists.tails[derivation.tails - 1 - symbol]]
            hashed, power = hashed * tail.power + tail.hashed, power * tail.power
            length += tail.length
    derivation.hashed, derivation.power, derivation.length = hashed, power, length


@inline
def _spell(lists: Lists, target: Array, derivation: Record, start: int, write: bool) -> bool:
    """Write a derivation's words from `start` on, or else tell whether they stand there."""
    words, difference = lists.words, 0
    for symbol in target:
        if symbol >= 0:
            words[start] = symbol if write else words[start]
            difference, start = difference | (words[start] ^ symbol), start + 1
            continue
        tail = lists.derivations[lists.tails[derivation.tails - 1 - symbol]]
        source, place = words[tail.start : tail.start + tail.length], words[start:]
        for offset in range(len(source)):
            if write:
                place[offset] = source[offset]
            else:
                difference |= place[offset] ^ source[offset]
        start += tail.length
    return difference == 0


@inline
def _record(lists: Lists, index: int, target: Array, distinct: bool) -> bool:
    """Record a derivation and its words; but if `distinct`, not where its item has those words."""
    new = lists.derivations[index]
    _hash_words(lists, target, new)
    slot = slot_of(mix(new.hashed if distinct else index, new.item), len(lists.slots))
    while lists.slots[slot] != NONE:
        old = lists.derivations[lists.slots[slot]]
        alike = old.hashed == new.hashed and old.item == new.item and old.length == new.length
        if distinct and alike and _spell(lists, target, new, old.start, False):
            return False
        slot = (slot + 1) & (len(lists.slots) - 1)
    used = lists.used
    new.start, used.words, used.slots = used.words, used.words + new.length, used.slots + 1
    if 2 * used.slots > len(lists.slots) or used.words > len(lists.words):
        raise ListsFullError
    _spell(lists, target, new, new.start, True)
    lists.slots[slot] = index
    return True


@inline
def _advance(hypergraph: Hypergraph, lists: Lists, item: int, distinct: bool) -> int:
    """Extend an item's list by one derivation, or end it; or name an item to advance first.

    This is one turn of the paper's LazyKthBest, and `_push_successors` is its LazyNext.
    """
    queue, nodes = lists.queues[item], lists.derivations
    if queue.heap == _PENDING:
        queue.heap, edge = NONE, hypergraph.item_edges[item]
        while edge != NONE:
            _push(lists, item, edge, NONE, hypergraph.edges[edge].score)
            edge = hypergraph.edges[edge].sibling
    while True:
        if queue.popped != _PENDING:
            needed = _push_successors(lists, nodes[queue.popped])
            if needed != NONE:
                return needed
            queue.popped = _PENDING
        index = queue.heap
        if index == NONE:
            break
        used = hypergraph.edges[nodes[index].edge]
        tails = hypergraph.tails[used.tails :][: hypergraph.arities[used.rule]]
        needed = _resolve_tails(lists, tails, nodes[index])
        if needed != NONE:
            return needed
        queue.heap, queue.popped = _without_top(nodes, index), index
        targets, start, end = target_side(hypergraph, used.rule)
        if _record(lists, index, targets[start:end], distinct):
            break
    if queue.best == _PENDING:
        queue.best = index
    else:
        nodes[queue.latest].following = index
    queue.latest = index
    return NONE


@kernel
def find_kbest(hypergraph: Hypergraph, lists: Lists, goal: int, count: int, distinct: bool) -> int:
    """List up to `count` derivations of the goal, from `queues[goal].best`. Returns how many."""
    lists.used.derivations = lists.used.tails = lists.used.words = lists.used.slots = 0
    lists.slots[:] = NONE
    for queue in lists.queues[: len(hypergraph.item_edges)]:
        queue.heap = queue.best = queue.latest = queue.popped = _PENDING
    for found in range(count):
        lists.stack[0], depth = goal, 1
        while depth:
            needed = _advance(hypergraph, lists, lists.stack[depth - 1], distinct)
            if needed == NONE:
                depth -= 1
            elif depth == len(lists.stack):
                raise ListsFullError
            else:
                lists.stack[depth], depth = needed, depth + 1
        if lists.queues[goal].latest == NONE:
            return found
    return count


def list_kbest(
    hypergraph: Hypergraph,
    lists: Lists,
    goal: int,
    count: int,
    distinct: bool,
    find: Callable[..., int] = find_kbest,
) -> tuple[Lists, int]:
    """Call `find_kbest` with these lists, or larger ones if need be. Returns those it used too."""
    size, items = len(lists.slots), len(hypergraph.item_edges)
    while True:
        if size > len(lists.slots) or items > len(lists.queues):
            lists = new_lists(size, max(2 * items, len(lists.queues)))
        try:
            return lists, find(hypergraph, lists, goal, count, distinct)
        except ListsFullError:
            size *= 2
