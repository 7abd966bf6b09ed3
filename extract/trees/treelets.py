"""Pairs of connected pieces of two dependency trees. Their other dependents are left out.

Each word has a node over all that depends on it, and under that a leaf of its own.

A *treelet* (Quirk, Menezes and Cherry 2005) is any few connected source words, and may have holes
for whole dependents. Its partner is the words that they are linked to, and the words without a
link that hang from those. Ding and Palmer's (2005) *elementary trees* are what is left when both
trees are cut wherever two subtrees translate each other.
"""

from hiero.base.jit import Array, Record, helper, inline, kernel, wide

from .choices import (
    INSIDE,
    LEFT_OUT,
    NO_CHOICE,
    advance,
    list_gaps,
    next_reached,
    options_of,
    start,
)
from .fragment_shapes import TreeLimits, offer_partial
from .fragments import Workspace, add_backoff
from .frontier import linked_span
from .tree_corpus import NO_NODE, SOURCE, TARGET, Fragments, ParsedCorpus, is_leaf, set_side

_NOWHERE = -1  # the span of a pair on a side that it has no words on


@inline
def _has_word(nodes: Array, flags: Array, index: int) -> bool:
    """Whether a node's own word is flagged."""
    child = index + 1
    while not is_leaf(nodes, child):
        child = wide(nodes[child].after)
    return bool(flags[nodes[child].start])


@inline
def _set_left_out(pairs: Array, place: int, side: int, nodes: Array, index: int) -> None:
    set_side(pairs[place], side, nodes[index].start, nodes[index].end, index)
    set_side(pairs[place], 1 - side, _NOWHERE, _NOWHERE, NO_NODE)


@helper
def _open_hole(corpus: ParsedCorpus, pairs: Array, gap: int, size: int) -> int:
    """Let a hole stand for its partner's linked words alone. Returns the new number of pairs.

    The unlinked words at that subtree's edges stay in the treelet, as dependents of the hole.
    """
    nodes, top = corpus.trees[TARGET].nodes, wide(pairs[gap].nodes[TARGET])
    first, last = linked_span(
        corpus.reaches[SOURCE], pairs[gap].starts[SOURCE], pairs[gap].ends[SOURCE]
    )
    child = top + 1
    while child < nodes[top].after:
        if is_leaf(nodes, child):
            set_side(pairs[gap], TARGET, nodes[child].start, nodes[child].end, child)
        elif first < nodes[child].end and nodes[child].start < last:
            _set_left_out(pairs, size, TARGET, nodes, child)
            size += 1
        child = wide(nodes[child].after)
    return size


@helper
def _offer(
    corpus: ParsedCorpus, frontier: Array, sentence: int, workspace: Workspace, out: Fragments
) -> None:
    """Add the chosen source nodes with the flagged target words, if those are connected too."""
    (sources, _, _), (targets, offsets, _) = corpus.trees
    pairs, choices, flags = workspace.pairs, workspace.choices, workspace.flags
    size = list_gaps(choices, frontier, pairs)
    gaps, root, tops, holes = size - 1, choices.now.root, 0, 0
    _set_left_out(pairs, 0, SOURCE, sources, root)
    for index in range(offsets[sentence], offsets[sentence + 1]):
        if is_leaf(targets, index):
            continue
        node, is_in = targets[index], _has_word(targets, flags, index)
        hangs_from_it = node.parent != NO_NODE and _has_word(targets, flags, node.parent)
        if is_in and not hangs_from_it:
            set_side(pairs[0], TARGET, node.start, node.end, index)
            tops += 1
        elif hangs_from_it and not is_in:
            fills = 0
            for hole in pairs[1 : gaps + 1]:
                fills += hole.nodes[TARGET] == index
            _set_left_out(pairs, size, TARGET, targets, index)
            size, holes = size + (fills == 0), holes + fills
    for index in choices.deciders[: choices.now.count]:
        if choices.made[index] == LEFT_OUT:
            _set_left_out(pairs, size, SOURCE, sources, index)
            size += 1
    if tops <= 1 and holes == gaps:
        for gap in range(1, gaps + 1):
            size = _open_hole(corpus, pairs, gap, size)
        offer_partial(pairs[:size], gaps, False, out)


@helper
def _flag_linked(corpus: ParsedCorpus, workspace: Workspace, most_words: int) -> bool:
    """Flag the target words of the chosen source words. Returns whether they are theirs alone."""
    nodes, choices = corpus.trees[SOURCE].nodes, workspace.choices
    index, words, unmet = choices.now.root, 0, 0
    while index < nodes[choices.now.root].after:
        if is_leaf(nodes, index):
            word, words = nodes[index].start, words + 1
            for linked in corpus.links[corpus.link_offsets[word] : corpus.link_offsets[word + 1]]:
                unmet += (0 if workspace.flags[linked] else corpus.fertilities[linked]) - 1
                workspace.flags[linked] = True
        index = next_reached(nodes, choices, index)
    return unmet == 0 and words <= most_words


@helper
def _flag_unlinked(corpus: ParsedCorpus, sentence: int, flags: Array) -> None:
    """Flag the target words without a link that hang from flagged ones."""
    nodes, offsets, _ = corpus.trees[TARGET]
    for index in range(offsets[sentence], offsets[sentence + 1]):
        if is_leaf(nodes, index) and not corpus.fertilities[nodes[index].start]:
            above = nodes[nodes[index].parent].parent
            flags[nodes[index].start] = above != NO_NODE and _has_word(nodes, flags, above)


@helper
def _unflag_edges(corpus: ParsedCorpus, sentence: int, root: int, flags: Array) -> bool:
    """Unflag the words outside a source subtree's links. Returns whether there were any."""
    node, offsets, has_any = corpus.trees[SOURCE].nodes[root], corpus.text.target.offsets, False
    first, last = linked_span(corpus.reaches[SOURCE], node.start, node.end)
    for word in range(offsets[sentence], offsets[sentence + 1]):
        if flags[word] and not first <= word < last:
            flags[word], has_any = False, True
    return has_any


@inline
def _clear_flags(corpus: ParsedCorpus, sentence: int, flags: Array) -> None:
    offsets = corpus.text.target.offsets
    flags[offsets[sentence] : offsets[sentence + 1]] = False


@kernel
def add_treelets(
    corpus: ParsedCorpus,
    limits: TreeLimits,
    frontier: Array,
    sentences: tuple[int, int],
    workspace: Workspace,
    out: Fragments,
) -> None:
    """`max_parts` limits a treelet's words and holes together."""
    (nodes, offsets, _), choices = corpus.trees[SOURCE], workspace.choices
    for sentence in range(sentences[0], sentences[1]):
        own = range(offsets[sentence], offsets[sentence + 1])
        for index in own:
            options = options_of(True, frontier[index].nodes[SOURCE] != NO_NODE)
            choices.options[index] = NO_CHOICE if is_leaf(nodes, index) else options
        for root in own:
            start(nodes, choices, root, limits.max_parts - 1, 1)
            while not is_leaf(nodes, root):
                if _flag_linked(corpus, workspace, limits.max_words):
                    _flag_unlinked(corpus, sentence, workspace.flags)
                    _offer(corpus, frontier, sentence, workspace, out)
                    # Without them, it fits a hole.
                    if nodes[root].parent != NO_NODE and _unflag_edges(
                        corpus, sentence, root, workspace.flags
                    ):
                        _offer(corpus, frontier, sentence, workspace, out)
                _clear_flags(corpus, sentence, workspace.flags)
                if not advance(nodes, choices):
                    break
        add_backoff(corpus, limits, frontier, sentence, workspace, out)


@inline
def _has_partner(corpus: ParsedCorpus, pair: Record) -> bool:
    """Whether a source subtree translates a whole target subtree, and not its head alone."""
    return pair.nodes[SOURCE] != NO_NODE and not is_leaf(
        corpus.trees[TARGET].nodes, pair.nodes[TARGET]
    )


@inline
def _flag_partner(frontier: Array, index: int, flags: Array, value: bool) -> None:
    if frontier[index].nodes[SOURCE] != NO_NODE:
        flags[frontier[index].starts[TARGET] : frontier[index].ends[TARGET]] = value


@kernel
def add_elementary_trees(
    corpus: ParsedCorpus,
    limits: TreeLimits,
    frontier: Array,
    sentences: tuple[int, int],
    workspace: Workspace,
    out: Fragments,
) -> None:
    """A subtree without links is cut off too, with nothing. Up to `max_parts` pairs are joined."""
    (nodes, offsets, _), choices = corpus.trees[SOURCE], workspace.choices
    for sentence in range(sentences[0], sentences[1]):
        own = range(offsets[sentence], offsets[sentence + 1])
        for index in own:
            is_unlinked = not linked_span(
                corpus.reaches[SOURCE], nodes[index].start, nodes[index].end
            )[1]
            is_cut = (is_unlinked or _has_partner(corpus, frontier[index])) and not is_leaf(
                nodes, index
            )
            choices.options[index] = options_of(is_cut, False)
        for root in own:
            start(nodes, choices, root, limits.max_parts - 1, 0)
            while choices.options[root] != NO_CHOICE:
                _flag_partner(frontier, root, workspace.flags, True)
                for index in choices.deciders[: choices.now.count]:
                    if choices.made[index] != INSIDE:
                        _flag_partner(frontier, index, workspace.flags, False)
                _offer(corpus, frontier, sentence, workspace, out)
                _clear_flags(corpus, sentence, workspace.flags)
                if not advance(nodes, choices):
                    break
        add_backoff(corpus, limits, frontier, sentence, workspace, out)
