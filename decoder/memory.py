"""The search's data structures: one thread's pools, reused from sentence to sentence.

Compiled code never allocates. When a pool runs out it raises that pool's error; the caller
builds a larger one and starts that step again. Results never depend on the pools' sizes.

Indices that are never NONE are unsigned, which spares numba its test for negative ones.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from hiero.base.jit import Array, Record

from .inputs import MAX_GAPS, EncodedSentence, RuleTrie, SearchConfig


class ForestFullError(Exception):
    """The `ParseForest` is too small for this sentence."""


class TooManyMatchesError(Exception):
    """The rules match this sentence in more ways than any forest may hold."""


class ChartFullError(Exception):
    """The `Chart` is too small for this sentence."""


class CacheFullError(Exception):
    """The `RuleCache`, or a feature's own memory, is full."""


class ListsFullError(Exception):
    """The `Lists` are too small for this many derivations."""


@cache
def record(**fields: object) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


def counters(*names: str) -> Record:
    return np.zeros(1, record(**dict.fromkeys(names, "i8")))[0]


RANKED = record(score="f8", index="i8")  # an entry of a heap


class RuleCache(NamedTuple):
    """The rules of the source sides met so far, scored and sorted."""

    source_sides: Array  # hash table by a side's first rule in the grammar; key 0 is free
    rules: Array
    gaps: Array
    ranking: Array
    spare: Array  # one rule, and gaps, for states that nobody reads
    spare_gaps: Array
    used: Record


def new_rule_cache(size: int, slots: int) -> RuleCache:
    """Make an empty cache. `slots` is the number of integers in the state of all features."""
    rule = record(
        score="f8",  # all that the features can tell of it alone
        states=("i8", slots),  # what the states of its hyperedges start from
        origin="i8",  # index in the grammar, or -1 - index in the sentence's rules
        label="i4",
        first_gap="u4",  # in `RuleCache.gaps`, where they stand in target order
        arity="i2",  # its number of gaps
        last="?",  # the worst rule of its source side
    )
    # `tail` is a gap's place in source order. `states` are the features' notes on that gap.
    gap = record(states=("i8", slots), tail="u4")
    return RuleCache(
        source_sides=np.zeros(size // 2, record(key="i8", first_rule="i8")),
        rules=np.empty(size, rule),
        gaps=np.empty(2 * size, gap),
        ranking=np.empty(size, RANKED),
        spare=np.zeros(1, rule),
        spare_gaps=np.zeros(MAX_GAPS, gap),
        used=counters("source_sides", "rules", "gaps"),
    )


class Task(NamedTuple):
    """What every step of one sentence's search reads."""

    grammar: RuleTrie
    sentence: EncodedSentence
    config: SearchConfig
    scorers: tuple[Any, ...]  # see `scorers.py`
    cache: RuleCache


# A dotted rule: a source side that is matched so far, as an earlier dot and one more arc or gap.
DOT = record(
    trie_node="i8",
    score="f8",  # of all its arcs
    previous="i4",
    arc="i4",  # or NONE
    tail="i4",  # the node under the gap; or NONE
    gaps="i2",
    grows="?",  # some source side is longer
)
# One hyperedge for each rule of a source side, all with the same tails. `rule` is the best, and
# `tails` is where the nodes under the gaps begin in `ParseForest.tails`, in source order.
CUBE = record(score="f8", promise="f8", rule="u4", dot="u4", tails="u4", arity="u4")
# A nonterminal over a span. `first_item` is the best item that cube pruning makes of it, or NONE.
NODE = record(inside="f8", outside="f8", label="i4", first_item="i4", start="i2", end="i2")
# The cubes and nodes that share one run of cube pruning, and where the results of that begin.
CELL = record(
    first_cube="u4",
    end_cube="u4",
    first_node="u4",
    end_node="u4",
    first_item="u4",
    first_edge="u4",
    pop_limit="i4",
    start="i2",
    end="i2",
    merges="i2",  # if not 0, it has no cubes, but the items of so many cells before it
    kind="i1",
    lacks_labels="?",  # the label limit has left some of its rules without a node
)
# The kinds of cell: a span of the input, a start of the output that glue has built, and all of it.
SPAN_CELL, PREFIX_CELL, GOAL_CELL = range(3)
SPAN = record(first_node="i4", end_node="i4", first_growing="i4", end_growing="i4")


class ParseForest(NamedTuple):
    """All the ways in which the rules' source sides match a sentence. See `forest.py`."""

    cells: Array
    nodes: Array
    cubes: Array
    tails: Array
    dots: Array
    label_nodes: Array  # per label: its node in the cell in hand, if it has one
    # The rest serves only the parsers.
    spans: Array  # [start, end]
    prefixes: Array  # [end]: the node S over [0, end)
    growing: Array  # the dots that can be extended
    next_marks: Array  # per dot that matches a tree
    heap: Array
    slots: Array
    used: Record  # `cuts` counts how often a limit has dropped a label or a dot


def new_forest(size: int, positions: int, labels: int) -> ParseForest:
    return ParseForest(
        cells=np.empty(size, CELL),
        nodes=np.empty(size, NODE),
        cubes=np.empty(size, CUBE),
        tails=np.empty(4 * size, np.uint32),
        dots=np.empty(size, DOT),
        label_nodes=np.zeros(labels, np.int32),
        spans=np.empty((positions, positions), SPAN),
        prefixes=np.empty(positions, np.int32),
        growing=np.empty(size, np.uint32),
        next_marks=np.empty(size, np.uint32),
        heap=np.empty(size, RANKED),
        slots=np.empty(size, np.int32),
        used=counters("cells", "nodes", "cubes", "tails", "dots", "growing", "cuts"),
    )


# A hyperedge: a rule, with an item for each of its tails. Those begin at `tails` in `Chart.tails`,
# in source order. `score` is that of its best derivation, and `sibling` has the same head.
EDGE = record(score="f8", rule="i4", dot="i4", tails="i4", sibling="i4", start="i2", end="i2")
# The queue of the cell being filled. Nothing enters or leaves it below `floor`, which follows its
# best candidate at a distance of `beam`.
_CELL_QUEUE = record(size="i8", candidates="i8", beam="f8", floor="f8")


class Chart(NamedTuple):
    """The hypergraph of one sentence, and the queue of the cell being filled.

    Its nodes are *items*: all derivations of one node of the forest that have the same states.
    """

    items: Array
    edges: Array
    tails: Array
    candidates: Array
    heap: Array
    slots: Array  # hash table of the current cell's items
    queue: Record
    used: Record


def new_chart(size: int, slots: int) -> Chart:
    # A node's items stand best first, and end before `node_end`. `edge` is an item's latest.
    item = record(score="f8", states=("i8", slots), label="i4", edge="i4", node_end="i4")
    candidate = record(states=("i8", slots), rule="u4", dot="u4", tails="u4", axis="i4")
    return Chart(
        items=np.empty(size, item),
        edges=np.empty(size, EDGE),
        tails=np.empty(4 * size, np.uint32),
        candidates=np.empty(size // 4, candidate),
        heap=np.empty(size // 4, RANKED),
        slots=np.empty(size, np.int32),
        queue=np.zeros(1, _CELL_QUEUE)[0],
        used=counters("items", "edges", "tails"),
    )


DERIVATION = record(
    score="f8",
    edge="i4",
    tails="i4",  # where the derivations of the edge's tails begin in `Lists.tails`
    arity="i4",
    following="i4",  # the next best of the same item
    item="i4",
    start="i4",  # its words in `Lists.words`
    length="i4",
    child="i4",  # in the item's pairing heap
    sibling="i4",
    hashed="i8",  # of its words
    power="i8",  # the hash's base to the power of `length`
)


class Lists(NamedTuple):
    """The derivations that k-best extraction has looked at."""

    queues: Array  # per item
    derivations: Array
    tails: Array
    words: Array
    slots: Array  # hash table of derivations by item and words
    stack: Array
    used: Record


def new_lists(size: int, items: int) -> Lists:
    return Lists(
        queues=np.empty(items, record(heap="i4", best="i4", latest="i4", popped="i4")),
        derivations=np.empty(size * 4, DERIVATION),
        tails=np.empty(size * 8, np.int32),
        words=np.empty(size * 8, np.int32),
        slots=np.empty(size, np.int32),
        stack=np.empty(size, np.int32),
        used=counters("derivations", "tails", "words", "slots"),
    )
