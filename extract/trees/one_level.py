"""Yamada and Knight's (2001) three operations on a target tree, each a fragment of one level.

`add_derived_operations` takes them from the derivations that EM has found. `add_operations` reads
them off given links, so that each table is the relative frequency of sources given its target.
"""

from hiero.base.jit import Array, helper, kernel, wide

from .fragment_shapes import TreeLimits, offer
from .fragments import Workspace, add_links
from .frontier import linked_span
from .tree_corpus import (
    NO_NODE,
    SILENT,
    SOURCE,
    TARGET,
    TREE,
    Fragments,
    ParsedCorpus,
    add_fragment,
    set_side,
)


@helper
def _list_children(corpus: ParsedCorpus, frontier: Array, root: int, pairs: Array) -> int:
    """Write a node and its children, as gaps in source order. Returns how many pairs, or 0.

    A child without links is no gap: its words are translated by nothing.
    """
    nodes, size, index = corpus.trees[TARGET].nodes, 1, root + 1
    pairs[0] = frontier[root]
    while index < nodes[root].after:
        if frontier[index].nodes[TARGET] != NO_NODE:
            place, size = size, size + 1
            while place > 1 and pairs[place - 1].starts[SOURCE] > frontier[index].starts[SOURCE]:
                pairs[place], place = pairs[place - 1], place - 1
            pairs[place] = frontier[index]
        elif linked_span(corpus.reaches[TARGET], nodes[index].start, nodes[index].end)[1]:
            return 0
        index = wide(nodes[index].after)
    return size if size > 1 else 0


@helper
def _add_insertions(pairs: Array, gap: int, words: tuple[int, int], out: Fragments) -> None:
    """Add an insertion for each of some source words beside a gap.

    The last two of `pairs` are scratch.
    """
    event, is_before = pairs[-2:], words[0] < pairs[gap].starts[SOURCE]
    event[0] = event[1] = pairs[gap]
    for word in range(words[0], words[1]):
        beside = word + 1 if is_before else word - 1
        set_side(event[0], SOURCE, min(word, beside), max(word, beside) + 1, NO_NODE)
        set_side(event[1], SOURCE, beside, beside + 1, NO_NODE)
        add_fragment(out, event, TREE)


@kernel
def add_operations(
    corpus: ParsedCorpus,
    limits: TreeLimits,
    frontier: Array,
    sentences: tuple[int, int],
    workspace: Workspace,
    out: Fragments,
) -> None:
    """Add the translations, insertions and reorderings of some sentences as fragments.

    An unaligned source word is inserted before the next child, or else after the last.
    """
    offsets, pairs = corpus.trees[TARGET].offsets, workspace.pairs
    for sentence in range(sentences[0], sentences[1]):
        add_links(corpus, TARGET, sentence, TREE, pairs, out)
        for root in range(offsets[sentence], offsets[sentence + 1]):
            is_cut = frontier[root].nodes[TARGET] != NO_NODE
            size = _list_children(corpus, frontier, root, pairs) if is_cut else 0
            done = wide(pairs[0].starts[SOURCE])
            for gap in range(1, size):
                start, end = wide(pairs[gap].starts[SOURCE]), wide(pairs[gap].ends[SOURCE])
                stop = wide(pairs[0].ends[SOURCE]) if gap == size - 1 else end
                _add_insertions(pairs, gap, (done, start), out)
                _add_insertions(pairs, gap, (end, stop), out)
                if done == start and end == stop:
                    add_fragment(out, pairs[-2:], SILENT)
                set_side(pairs[gap], SOURCE, done, stop, NO_NODE)
                done = stop
            if size:
                offer(corpus, limits, sentence, pairs[:size], TREE, out)


@kernel
def add_derived_operations(
    corpus: ParsedCorpus,
    limits: TreeLimits,
    frontier: Array,
    sentences: tuple[int, int],
    workspace: Workspace,
    out: Fragments,
) -> None:
    """`frontier` has a pair for each node with its inserted word, and then one for each without.

    A pair names its node if it has source words, and is not within a phrase translated whole.
    """
    trees, pairs = corpus.trees[TARGET], workspace.pairs
    for root in range(trees.offsets[sentences[0]], trees.offsets[sentences[1]]):
        whole, bare = frontier[root], frontier[len(trees.nodes) + root]
        if whole.nodes[TARGET] == NO_NODE:
            continue
        pairs[0], pairs[1] = whole, bare
        if bare.nodes[TARGET] == NO_NODE:  # only the inserted word is left of it
            offer(corpus, limits, 0, pairs[:1], TREE, out)
            continue
        inserts = (
            whole.ends[SOURCE] - whole.starts[SOURCE] > bare.ends[SOURCE] - bare.starts[SOURCE]
        )
        offer(corpus, limits, 0, pairs[:2], TREE if inserts else SILENT, out)
        pairs[0], size, child = bare, 1, root + 1
        while child < trees.nodes[root].after:
            if frontier[child].nodes[TARGET] != NO_NODE:
                pairs[size], size = frontier[child], size + 1
            child = wide(trees.nodes[child].after)
        offer(corpus, limits, 0, pairs[:size], TREE, out)
