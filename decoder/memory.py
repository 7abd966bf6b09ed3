"""One thread's scratch memory, reused from sentence to sentence.

Compiled code never allocates. When a pool runs out it raises that pool's error; the caller
builds a larger one and starts the sentence again. Results never depend on pool sizes.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record

from .inputs import MAX_MODELS


class ChartFullError(Exception):
    """The `Chart` is too small for this sentence."""


class TooManyMatchesError(Exception):
    """The rules match this sentence in more ways than any chart may hold."""


class CacheFullError(Exception):
    """The `RuleCache` or the `LanguageModels` tables are full."""


class ListsFullError(Exception):
    """The `Lists` are too small for this many derivations."""


def _record(**fields: object) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


def _counters(*names: str) -> Record:
    return np.zeros(1, _record(**dict.fromkeys(names, "i8")))[0]


# A rule ready for the search. Its target words form runs around the gaps, and `score` includes
# the LM's score of each run by itself.
RULE = _record(
    score="f8",
    opening=("i8", MAX_MODELS),  # the LM states of the run before the first gap
    origin="i8",  # index in the grammar, or -1 - index in the sentence's rules
    label="i4",
    first_gap="u4",  # in `RuleCache.gaps`, where they stand in target order
    arity="i2",  # its number of gaps
    last="?",  # the worst rule of its source side
)
# A gap's place in source order, and the LM states of the run after it.
GAP = _record(following=("i8", MAX_MODELS), tail="u4")
SOURCE_SIDE = _record(key="i8", first_rule="i8")
RANKED = _record(score="f8", index="i8")

# Items are the nodes of the hypergraph: all derivations of one span that share a label and LM
# states. A span's items of one label form a cell, best first, that ends before `cell_end`.
ITEM = _record(score="f8", states=("i8", MAX_MODELS), label="i4", edge="i4", cell_end="i4")
# Indices that are never NONE are unsigned, which spares numba its test for negative ones.
# `tails` is where the items under the gaps begin in `Chart.tails`, in source order.
EDGE = _record(score="f8", rule="i4", dot="i4", tails="i4", sibling="i4", start="i2", end="i2")
CANDIDATE = _record(states=("i8", MAX_MODELS), rule="u4", dot="u4", tails="u4", axis="i4")
# A source side matched so far: an earlier dot, and one more arc or gap.
DOT = _record(
    node="i8",  # in the trie
    score="f8",  # of all its arcs
    previous="i4",
    arc="i4",  # or NONE
    cell="i4",  # the first item under the gap; or NONE
    gaps="i2",
    grows="?",  # some source side is longer
)
# The forest: a node has the cubes of one span, whose tails are other nodes.
CUBE = _record(score="f8", rule="u4", dot="u4", tails="u4", arity="u4")
NODE = _record(
    outside="f8",
    first_cube="u4",
    end_cube="u4",
    cell="i4",  # the first of the items that the search has made for it; or NONE
    pop_limit="i4",
    start="i2",
    end="i2",
    is_prefix="?",  # glue has built it, from the start of the sentence
)
# The queue of the span being filled. Nothing enters or leaves it below `floor`, which follows its
# best candidate at a distance of `beam`.
SPAN_QUEUE = _record(size="i8", candidates="i8", beam="f8", floor="f8")
SPAN = _record(first_cell="i4", end_cell="i4", first_growing="i4", end_growing="i4")

DERIVATION = _record(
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
QUEUE = _record(heap="i4", best="i4", latest="i4", popped="i4")
JOIN = _record(key="i8", left="i4", right="i4", change="f8")
WORD = _record(state="i8", score="f8")


class Chart(NamedTuple):
    """The hypergraph of one sentence, and the queue of the span being filled."""

    spans: Array  # [start, end]
    prefixes: Array  # [end]: the first S item over [0, end)
    cells: Array  # their first items
    dots: Array
    growing: Array  # the dots that can
    next_marks: Array  # per dot that matches a tree
    cubes: Array
    nodes: Array
    items: Array
    edges: Array
    tails: Array
    candidates: Array
    heap: Array
    slots: Array  # hash table of the current span's items
    queue: Record
    used: Record


def new_chart(size: int, positions: int) -> Chart:
    return Chart(
        spans=np.empty((positions, positions), SPAN),
        prefixes=np.empty(positions, np.int32),
        cells=np.empty(size, np.int32),
        dots=np.empty(size, DOT),
        growing=np.empty(size, np.uint32),
        next_marks=np.empty(size, np.uint32),
        cubes=np.empty(size, CUBE),
        nodes=np.empty(size, NODE),
        items=np.empty(size, ITEM),
        edges=np.empty(size, EDGE),
        tails=np.empty(4 * size, np.uint32),
        candidates=np.empty(size // 4, CANDIDATE),
        heap=np.empty(size // 4, RANKED),
        slots=np.empty(size, np.int32),
        queue=np.zeros(1, SPAN_QUEUE)[0],
        used=_counters("cells", "dots", "growing", "cubes", "items", "edges", "tails"),
    )


class RuleCache(NamedTuple):
    """The prepared rules of the source sides met so far."""

    source_sides: Array  # hash table by a side's first rule in the grammar; key 0 is free
    rules: Array
    gaps: Array
    ranking: Array
    used: Record


def new_rule_cache(size: int) -> RuleCache:
    return RuleCache(
        source_sides=np.zeros(size // 2, SOURCE_SIDE),
        rules=np.empty(size, RULE),
        gaps=np.empty(2 * size, GAP),
        ranking=np.empty(size, RANKED),
        used=_counters("source_sides", "rules", "gaps"),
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
        queues=np.empty(items, QUEUE),
        derivations=np.empty(size * 4, DERIVATION),
        tails=np.empty(size * 8, np.int32),
        words=np.empty(size * 8, np.int32),
        slots=np.empty(size, np.int32),
        stack=np.empty(size, np.int32),
        used=_counters("derivations", "tails", "words", "slots"),
    )


class LanguageModels(NamedTuple):
    """KenLM models with their interned states and cached joins: see `lm_state.py`."""

    handles: Array  # per model: `kenlm_native.HANDLE`
    ids: Array  # [model, output word]: KenLM's id
    begin_mark: int  # the output word that stands for <s>
    words: Array  # [model, output word]: its state and score with no context
    rows: Array  # interned word sequences, each laid out like a KenLM state
    values: Array  # `rows` as floats
    slots: Array  # hash table of `rows`; 0 marks a free slot
    joins: Array  # direct-mapped cache
    reference: Array  # forced decoding: the only output allowed, with its marks; else empty
    used: Record


RESERVED_ROWS = 4
UNSCORED = -2
_JOINS = 1 << 13  # small enough to stay in the processor's cache


def new_words(shape: tuple[int, ...]) -> Array:
    words = np.zeros(shape, WORD)
    words["state"] = UNSCORED
    return words


def forget_states(lm: LanguageModels) -> None:
    lm.words["state"], lm.slots[:], lm.joins["key"], lm.used["rows"] = UNSCORED, 0, 0, RESERVED_ROWS


def new_language_models(
    size: int, handles: Array, ids: Array, begin_mark: int, reference: Array
) -> LanguageModels:
    state_ints = int(handles["state_size"].max(initial=4)) // 4
    rows = np.zeros((size, state_ints + 1), np.int32)
    words, used = new_words(ids.shape), _counters("rows")
    used["rows"] = RESERVED_ROWS
    slots, joins = np.zeros(2 * size, np.int32), np.zeros(min(size, _JOINS), JOIN)
    return LanguageModels(
        handles, ids, begin_mark, words, rows, rows.view(np.float32), slots, joins, reference, used
    )
