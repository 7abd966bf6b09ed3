"""Lazy k-best derivations with distinct outputs (Huang and Chiang 2005, algorithm 3).

Each item lists its derivations, best first, and only as far as some parent asks. A derivation
that repeats the words of a better one at the same item is left out there, since it could only
lead to repeats higher up. The paper's recursion runs on an explicit stack.
"""

from decoder.containers import mix, slot_of
from decoder.inputs import NONE, Grammar, Sentence
from decoder.jit import Array, Record, inline, kernel, wide
from decoder.memory import Chart, Lists, ListsFullError

_PENDING = -2  # not looked for yet


@inline
def _merge(nodes: Array, first: int, second: int) -> int:
    """Merge two skew heaps, which need no memory beyond their nodes."""
    root = parent = NONE
    while True:
        if first == NONE or (second != NONE and nodes[second].score > nodes[first].score):
            first, second = second, first
        if parent == NONE:
            root = first
        else:
            nodes[parent].left = first
        if second == NONE:
            return root
        parent, first = first, nodes[first].right
        nodes[parent].right = nodes[parent].left


@inline
def _push(lists: Lists, item: int, edge: int, tails: tuple[int, int], score: float) -> None:
    index = lists.used.derivations
    if index == len(lists.derivations):
        raise ListsFullError
    lists.used.derivations += 1
    new = lists.derivations[index]
    new.score, new.item, new.edge, new.following = score, item, edge, _PENDING
    new.tails[0], new.tails[1] = tails
    new.left = new.right = NONE
    lists.queues[item].heap = _merge(lists.derivations, lists.queues[item].heap, index)


@inline
def _push_successors(lists: Lists, popped: Record) -> int:
    """Queue the variants with the next best of one tail; or name an item to advance first."""
    nodes = lists.derivations
    first, second = wide(popped.tails[0]), wide(popped.tails[1])
    # The first tail moves only while the second is at its best, so each pair arises once.
    if second != NONE and lists.queues[nodes[second].item].best != second:
        moving = NONE, second
    else:
        moving = first, second
    for tail in moving:
        if tail != NONE and nodes[tail].following == _PENDING:
            return int(nodes[tail].item)
    for side, tail in enumerate(moving):
        if tail != NONE and nodes[tail].following != NONE:
            following = wide(nodes[tail].following)
            score = popped.score - nodes[tail].score + nodes[following].score
            tails = (first, following) if side else (following, second)
            _push(lists, popped.item, popped.edge, tails, score)
    return NONE


@inline
def _resolve_tails(lists: Lists, edge: Record, derivation: Record) -> int:
    """Point a new derivation at its tails' best; or name an item to advance first."""
    for side in range(2):
        tail = edge.tails[side]
        if tail != NONE and derivation.tails[side] == NONE:
            if lists.queues[tail].best == _PENDING:
                return int(tail)
            derivation.tails[side] = lists.queues[tail].best
    return NONE


@inline
def _spell(lists: Lists, target: Array, derivation: Record) -> int:
    """Write a derivation's words after those in use. Returns their hash."""
    words, end, hashed = lists.words, lists.used.words, mix(0, derivation.item)
    derivation.start = end
    for symbol in target:
        piece = derivation if symbol >= 0 else lists.derivations[derivation.tails[-1 - symbol]]
        count = 1 if symbol >= 0 else piece.end - piece.start
        if end + count > len(words):
            raise ListsFullError
        for offset in range(count):
            word = symbol if symbol >= 0 else words[piece.start + offset]
            words[end + offset] = word
            hashed = 31 * hashed + word + 1
        end += count
    derivation.end = end
    return mix(0, hashed)


@inline
def _is_new(lists: Lists, index: int, hashed: int) -> bool:
    """Record a spelled derivation, unless its item already has one with the same words."""
    new, slot = lists.derivations[index], slot_of(hashed, len(lists.slots))
    length = new.end - new.start
    while lists.slots[slot] != NONE:
        old = lists.derivations[lists.slots[slot]]
        if old.item == new.item and old.end - old.start == length:
            same = True
            for offset in range(length):
                same &= lists.words[old.start + offset] == lists.words[new.start + offset]
            if same:
                return False
        slot = (slot + 1) & (len(lists.slots) - 1)
    lists.used.slots += 1
    if 2 * lists.used.slots > len(lists.slots):
        raise ListsFullError
    lists.slots[slot], lists.used.words = index, new.end
    return True


@inline
def _advance(
    grammar: Grammar, sentence: Sentence, rules: Array, chart: Chart, lists: Lists, item: int
) -> int:
    """Extend an item's list by one derivation, or end it; or name an item to advance first."""
    queue, nodes = lists.queues[item], lists.derivations
    if queue.heap == _PENDING:
        queue.heap, edge = NONE, chart.items[item].edge
        while edge != NONE:
            _push(lists, item, edge, (NONE, NONE), chart.edges[edge].score)
            edge = chart.edges[edge].sibling
    while True:
        if queue.popped != _PENDING:
            needed = _push_successors(lists, nodes[queue.popped])
            if needed != NONE:
                return needed
            queue.popped = _PENDING
        index = queue.heap
        if index == NONE:
            break
        top = nodes[index]
        needed = _resolve_tails(lists, chart.edges[top.edge], top)
        if needed != NONE:
            return needed
        queue.heap, queue.popped = _merge(nodes, top.left, top.right), index
        origin = rules[chart.edges[top.edge].rule].origin
        if origin >= 0:
            offsets, targets = grammar.target_offsets, grammar.targets
        else:
            offsets, targets, origin = sentence.target_offsets, sentence.targets, -1 - origin
        target = targets[offsets[origin] : offsets[origin + 1]]
        if _is_new(lists, index, _spell(lists, target, top)):
            break
    if queue.best == _PENDING:
        queue.best = index
    else:
        nodes[queue.latest].following = index
    queue.latest = index
    return NONE


@kernel
def find_kbest(
    grammar: Grammar,
    sentence: Sentence,
    rules: Array,
    chart: Chart,
    lists: Lists,
    goal: int,
    count: int,
) -> int:
    """List up to `count` derivations of the goal, from `queues[goal].best`. Returns how many."""
    lists.used.derivations = lists.used.words = lists.used.slots = 0
    lists.slots[:] = NONE
    for queue in lists.queues[: chart.used.items]:
        queue.heap = queue.best = queue.latest = queue.popped = _PENDING
    for found in range(count):
        lists.stack[0], depth = goal, 1
        while depth:
            needed = _advance(grammar, sentence, rules, chart, lists, lists.stack[depth - 1])
            if needed == NONE:
                depth -= 1
            elif depth == len(lists.stack):
                raise ListsFullError
            else:
                lists.stack[depth], depth = needed, depth + 1
        if lists.queues[goal].latest == NONE:
            return found
    return count
