"""Lin's (2004) rules: from a path in the source's dependency tree to a piece of the target's.

In the source tree, each node adds one dependent to its head. A gap stands for a word of the path,
with those of its dependents that other paths cover. Paths that share a word can only be merged if
they translate it alike. So a gap's label is its head word with that word's translation, or X for
any word with its tag. A rule's own label is that of its top word.

In place of target trees, the corpus has a node for each source node. That holds this label, and
as its `start` the position of the head word.
"""

from hiero.base.jit import Array, helper, inline, kernel

from .choices import GAP, advance, list_gaps, next_reached, options_of, start
from .fragment_shapes import TreeLimits, offer_partial
from .fragments import Workspace, add_backoff
from .tree_corpus import NO_NODE, SOURCE, TARGET, Fragments, ParsedCorpus, is_leaf

_LONGEST_SHARING = 3  # words; a longer path is too rare to be worth keeping with each label


@helper
def _path_length(corpus: ParsedCorpus, workspace: Workspace) -> int:
    """Count the chosen fragment's words, with those of its gaps; or return 0 if they branch."""
    (nodes, _, heads), choices, words = corpus.trees[SOURCE], workspace.choices, workspace.covering
    index, count = choices.now.root, 0
    while index < nodes[choices.now.root].after:
        if choices.made[index] == GAP or is_leaf(nodes, index):
            words[count], count = corpus.trees[TARGET].nodes[index].start, count + 1
        index = next_reached(nodes, choices, index)
    for word in words[:count]:
        ties = 0
        for other in words[:count]:
            ties += heads[word] == other or heads[other] == word
        if ties > 2:
            return 0
    return count


@inline
def _offer_with_wildcards(
    labels: Array, pairs: Array, first: int, end: int, out: Fragments
) -> None:
    """Add a path whose gaps [first, end) take any word."""
    for pair in pairs:
        pair.nodes[TARGET] = pair.nodes[SOURCE]
    for gap in pairs[first:end]:
        gap.nodes[TARGET] = NO_NODE
        if labels[gap.nodes[SOURCE]].start == labels[pairs[0].nodes[SOURCE]].start:
            pairs[0].nodes[TARGET] = NO_NODE
    offer_partial(pairs, len(pairs) - 1, False, out)


@helper
def _offer(corpus: ParsedCorpus, pairs: Array, length: int, out: Fragments) -> None:
    """Add a path with wildcards for all its gaps, and a short one with one or none too."""
    labels = corpus.trees[TARGET].nodes
    _offer_with_wildcards(labels, pairs, 1, len(pairs), out)
    if length <= _LONGEST_SHARING and len(pairs) > 1:
        _offer_with_wildcards(labels, pairs, 0, 0, out)
    if length <= _LONGEST_SHARING and len(pairs) > 2:
        for gap in range(1, len(pairs)):
            _offer_with_wildcards(labels, pairs, gap, gap + 1, out)


@kernel
def add_paths(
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
            choices.options[index] = options_of(False, frontier[index].nodes[SOURCE] != NO_NODE)
        for root in own:
            # A path of n words has at most 2n - 1 nodes.
            start(nodes, choices, root, min(limits.max_parts, 2 * limits.max_words - 1) - 1, 0)
            while frontier[root].nodes[SOURCE] != NO_NODE:
                length = _path_length(corpus, workspace)
                if 0 < length <= limits.max_words:
                    size = list_gaps(choices, frontier, workspace.pairs)
                    _offer(corpus, workspace.pairs[:size], length, out)
                if not advance(nodes, choices):
                    break
        add_backoff(corpus, limits, frontier, sentence, workspace, out)
