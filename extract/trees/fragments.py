"""The fragments of a corpus's trees: minimal, composed, and those that cover a phrase pair.

A fragment starts at a frontier node. Each frontier node below is either cut off as a gap, or taken
in. With all cut off the fragment is *minimal*; each that is taken in adds one minimal *part*.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, helper, inline, kernel, wide

from .choices import Choices, new_choices
from .fragment_shapes import TreeLimits, offer
from .frontier import counterpart
from .tree_corpus import (
    NO_NODE,
    PAIR,
    PHRASE,
    SOURCE,
    TARGET,
    TREE,
    WORD,
    Fragments,
    ParsedCorpus,
    add_fragment,
    set_side,
)

_MEASURE = np.dtype([(name, "i8") for name in ("parts", "nodes", "depth", "size")])


class Workspace(NamedTuple):
    """Room for the fragment that is being put together."""

    pairs: Array  # the whole, then its gaps in the tree's order
    measures: Array  # [0]: of the fragment so far; then as it was before each gap
    covering: Array  # hashes of a sentence's fragments that cover phrases
    choices: Choices
    flags: Array  # per target word of the corpus; a lister leaves them all False


def new_workspace(corpus: ParsedCorpus, limits: TreeLimits) -> Workspace:
    longest = max(int(np.diff(side.offsets).max()) for side in corpus.text) + 3
    covering = np.empty(longest * (limits.max_phrase + 1), np.int64)
    pairs, flags = np.zeros(2 * longest, PAIR), np.zeros(len(corpus.text.target.tokens), bool)
    choices = new_choices(corpus.trees[SOURCE])
    return Workspace(pairs, np.empty(longest, _MEASURE), covering, choices, flags)


@inline
def _take_in(measure: Record, nodes: Array, index: int, root: int) -> None:
    measure.nodes += 1
    if nodes[index].after > index + 1:
        measure.size += 1
        measure.depth = max(measure.depth, nodes[index].depth - nodes[root].depth + 1)


@inline
def _is_small(measure: Record, limits: TreeLimits) -> bool:
    return bool(
        measure.parts <= limits.max_parts
        and measure.nodes <= limits.max_nodes
        and measure.depth <= limits.max_depth
        and measure.size <= limits.max_size
    )


@inline
def _begin(workspace: Workspace, nodes: Array, frontier: Array, root: int) -> Record:
    measure = workspace.measures[0]
    workspace.pairs[0] = frontier[root]
    measure.parts, measure.nodes, measure.depth, measure.size = 1, 0, 0, 0
    _take_in(measure, nodes, root, root)
    return measure


@helper
def _add_composed(
    corpus: ParsedCorpus,
    limits: TreeLimits,
    frontier: Array,
    place: tuple[int, int],
    workspace: Workspace,
    out: Fragments,
) -> None:
    """Add the minimal fragment at one root, and the composed ones within the limits.

    Each turn cuts wherever it can, then takes in the last gap.
    """
    (sentence, root), side, nodes = place, limits.side, corpus.trees[limits.side].nodes
    pairs, measure, size, index = (
        workspace.pairs,
        _begin(workspace, nodes, frontier, root),
        1,
        root + 1,
    )
    while True:
        while index < nodes[root].after:
            if frontier[index].nodes[side] == NO_NODE:
                _take_in(measure, nodes, index, root)
                index += 1
            else:
                pairs[size], workspace.measures[size] = frontier[index], measure
                measure.nodes += 1
                size, index = size + 1, wide(nodes[index].after)
        if measure.parts == 1 or _is_small(measure, limits):
            offer(corpus, limits, sentence, pairs[:size], TREE, out)
        if measure.parts == 1 and not _is_small(measure, limits):
            return
        while True:
            size -= 1
            if size == 0:
                return
            workspace.measures[0], index = workspace.measures[size], wide(pairs[size].nodes[side])
            measure.parts += 1
            _take_in(measure, nodes, index, root)
            if _is_small(measure, limits):
                break
        index += 1


@helper
def _build_cover(
    nodes: Array, side: int, frontier: Array, top: int, phrase: Record, workspace: Workspace
) -> int:
    """Build the smallest fragment with all words of a phrase pair. Returns its number of pairs."""
    root, string = top, 1 - side
    start, end = phrase.starts[string], phrase.ends[string]
    for index in range(top, nodes[top].after):
        pair = frontier[index]
        if (
            pair.nodes[side] != NO_NODE
            and pair.starts[string] <= start
            and end <= pair.ends[string]
        ):
            root = index
    measure, size, index = _begin(workspace, nodes, frontier, root), 1, root + 1
    while index < nodes[root].after:
        pair = frontier[index]
        is_frontier = pair.nodes[side] != NO_NODE
        if is_frontier and (pair.ends[string] <= start or end <= pair.starts[string]):
            workspace.pairs[size] = pair
            measure.nodes += 1
            size, index = size + 1, wide(nodes[index].after)
        else:
            measure.parts += is_frontier
            _take_in(measure, nodes, index, root)
            index += 1
    return size


@inline
def _is_first_cover(workspace: Workspace, side: int, size: int, known: int) -> bool:
    """Whether the fragment just built differs from the sentence's `known` covering ones.

    Its hash is noted after theirs. Several phrases may have the same cover.
    """
    hashed = 0
    for pair in workspace.pairs[:size]:
        hashed = (hashed + pair.nodes[side] + 1) * 0x100000001B3
    workspace.covering[known] = hashed
    is_first = True
    for earlier in workspace.covering[:known]:
        is_first &= earlier != hashed
    return is_first


@inline
def _set_phrase(corpus: ParsedCorpus, start: int, end: int, phrase: Record) -> bool:
    """Set `phrase` to some source words and their counterpart.

    Returns whether that is a phrase pair, with a link at each edge.
    """
    reaches = corpus.reaches[SOURCE]
    first, last = counterpart(corpus, SOURCE, start, end)
    set_side(phrase, SOURCE, start, end, NO_NODE)
    set_side(phrase, TARGET, first, last, NO_NODE)
    return bool(first < last and reaches[start, 1] > 0 and reaches[end - 1, 1] > 0)


@helper
def _add_phrases(
    corpus: ParsedCorpus,
    limits: TreeLimits,
    frontier: Array,
    sentence: int,
    workspace: Workspace,
    out: Fragments,
) -> None:
    """Add each phrase pair as it is, and the fragment that covers it (Marcu et al. 2006)."""
    side, trees, known = limits.side, corpus.trees[limits.side], 0
    top, last = trees.offsets[sentence], corpus.text.source.offsets[sentence + 1]
    has_tree = top < trees.offsets[sentence + 1] and frontier[top].nodes[side] != NO_NODE
    phrases, longest = workspace.pairs[-1:], max(limits.max_phrase, limits.max_backoff)
    for start in range(corpus.text.source.offsets[sentence], last):
        for end in range(start + 1, min(start + longest, last) + 1):
            if not _set_phrase(corpus, start, end, phrases[0]):
                continue
            if end - start <= limits.max_backoff:
                offer(corpus, limits, sentence, phrases, PHRASE, out)
            if end - start <= limits.max_phrase and has_tree:
                size = _build_cover(trees.nodes, side, frontier, top, phrases[0], workspace)
                measure = workspace.measures[0]
                is_composed = measure.parts == 1 or _is_small(measure, limits)
                if not is_composed and _is_first_cover(workspace, side, size, known):
                    offer(corpus, limits, sentence, workspace.pairs[:size], TREE, out)
                    known += 1


@helper
def add_links(
    corpus: ParsedCorpus, side: int, sentence: int, kind: int, pairs: Array, out: Fragments
) -> None:
    """Add each link as a fragment of two words. With `side` TARGET, the target keeps its tag."""
    offsets, trees = corpus.text.source.offsets, corpus.trees[TARGET]
    for word in range(offsets[sentence], offsets[sentence + 1]):
        for linked in corpus.links[corpus.link_offsets[word] : corpus.link_offsets[word + 1]]:
            leaf = NO_NODE
            if side == TARGET:
                for index in range(trees.offsets[sentence], trees.offsets[sentence + 1]):
                    leaf = index if trees.nodes[index].start == linked else leaf
            set_side(pairs[0], SOURCE, word, word + 1, NO_NODE)
            set_side(pairs[0], TARGET, linked, linked + 1, leaf)
            add_fragment(out, pairs[:1], kind)


@helper
def add_backoff(
    corpus: ParsedCorpus,
    limits: TreeLimits,
    frontier: Array,
    sentence: int,
    workspace: Workspace,
    out: Fragments,
) -> None:
    """Add the fragments that come from a sentence's phrase pairs and links, not from its tree."""
    _add_phrases(corpus, limits, frontier, sentence, workspace, out)
    if limits.max_backoff:
        add_links(corpus, limits.side, sentence, WORD, workspace.pairs, out)


@kernel
def add_fragments(
    corpus: ParsedCorpus,
    limits: TreeLimits,
    frontier: Array,
    sentences: tuple[int, int],
    workspace: Workspace,
    out: Fragments,
) -> None:
    offsets = corpus.trees[limits.side].offsets
    for sentence in range(sentences[0], sentences[1]):
        for root in range(offsets[sentence], offsets[sentence + 1]):
            if frontier[root].nodes[limits.side] != NO_NODE:
                _add_composed(corpus, limits, frontier, (sentence, root), workspace, out)
        add_backoff(corpus, limits, frontier, sentence, workspace, out)
