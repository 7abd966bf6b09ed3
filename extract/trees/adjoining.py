"""The elementary trees of a synchronous tree-adjoining grammar (DeNeefe and Knight 2009).

In the source tree, each adjunct has a node of its own. That node's other child, its *foot*, has
the same label. A fragment at such a node with a gap for the foot is an *auxiliary tree*. Where
such a node lies within a fragment, it may also be left out: an auxiliary tree adjoins there.
"""

from hiero.base.jit import Array, helper, inline, kernel, wide

from .choices import FREE, INSIDE, LEFT_OUT, advance, list_gaps, options_of, start
from .fragment_shapes import TreeLimits, offer_partial
from .fragments import Workspace, add_backoff
from .tree_corpus import NO_NODE, SOURCE, TARGET, Fragments, ParsedCorpus, is_leaf, set_side

MOST_ADJUNCTIONS = 2  # that one fragment leaves out
_NOWHERE = -1


@inline
def _foot(nodes: Array, index: int) -> int:
    """Find the first of a node's two children that has its label; or return NO_NODE."""
    if index == NO_NODE or is_leaf(nodes, index) or nodes[index + 1].after == nodes[index].after:
        return NO_NODE
    for child in (index + 1, wide(nodes[index + 1].after)):
        if nodes[child].label == nodes[index].label:
            return child
    return NO_NODE


@inline
def _is_adjunct(nodes: Array, frontier: Array, index: int) -> bool:
    """Whether a node stands beside a foot, and the translation can be cut above and below it."""
    parent = wide(nodes[index].parent)
    foot = _foot(nodes, parent)
    if foot == NO_NODE or foot == index:  # noqa: SIM109
        return False
    return bool(
        frontier[parent].nodes[SOURCE] != NO_NODE and frontier[foot].nodes[SOURCE] != NO_NODE
    )


@inline
def _set_adjunction(nodes: Array, frontier: Array, index: int, pairs: Array) -> None:
    """Write as two pairs what an adjunct adds: in the target, before its foot and after it."""
    parent = wide(nodes[index].parent)
    whole, foot = frontier[parent], frontier[_foot(nodes, parent)]
    set_side(pairs[0], SOURCE, nodes[index].start, nodes[index].end, index)
    set_side(pairs[1], SOURCE, _NOWHERE, _NOWHERE, NO_NODE)
    set_side(pairs[0], TARGET, whole.starts[TARGET], foot.starts[TARGET], NO_NODE)
    set_side(pairs[1], TARGET, foot.ends[TARGET], whole.ends[TARGET], NO_NODE)


@helper
def _offer(
    nodes: Array, limits: TreeLimits, frontier: Array, workspace: Workspace, out: Fragments
) -> None:
    choices, pairs = workspace.choices, workspace.pairs
    size = gaps_end = list_gaps(choices, frontier, pairs)
    parts, adjunctions = 1, 0
    for index in choices.deciders[: choices.now.count]:
        parts += choices.made[index] == INSIDE and frontier[index].nodes[SOURCE] != NO_NODE
        if choices.made[index] == LEFT_OUT:
            parent, adjunctions = wide(nodes[index].parent), adjunctions + 1
            is_within = parent != choices.now.root and choices.made[_foot(nodes, parent)] == INSIDE
            if not is_within or adjunctions > MOST_ADJUNCTIONS:
                return
            _set_adjunction(nodes, frontier, index, pairs[size:])
            size += 2
    if parts - adjunctions <= limits.max_parts:
        offer_partial(pairs[:size], gaps_end - 1, True, out)


@kernel
def add_adjoining_trees(
    corpus: ParsedCorpus,
    limits: TreeLimits,
    frontier: Array,
    sentences: tuple[int, int],
    workspace: Workspace,
    out: Fragments,
) -> None:
    (nodes, offsets, _), choices = corpus.trees[SOURCE], workspace.choices
    for sentence in range(sentences[0], sentences[1]):
        own = range(offsets[sentence], offsets[sentence + 1])
        for index in own:
            is_cut = frontier[index].nodes[SOURCE] != NO_NODE
            choices.options[index] = options_of(_is_adjunct(nodes, frontier, index), is_cut)
            choices.options[index] |= FREE if choices.options[index] and not is_cut else 0
        for root in own:
            # A node that is left out costs a part until the fragment is complete.
            start(nodes, choices, root, limits.max_parts - 1 + MOST_ADJUNCTIONS, 0)
            while frontier[root].nodes[SOURCE] != NO_NODE:
                _offer(nodes, limits, frontier, workspace, out)
                if not advance(nodes, choices):
                    break
        add_backoff(corpus, limits, frontier, sentence, workspace, out)
