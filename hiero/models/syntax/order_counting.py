"""Counting the order model: where a source dependent's translation stands among its head's."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from hiero.base.jit import Array
from hiero.engines.extract.trees import tree_corpus
from hiero.models.elementary.order_model import FARTHEST, LEXICAL_LEVELS, contexts, entry
from hiero.models.grammar.rule import Rule
from hiero.models.syntax.tree_tables import are_leaves
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.text.trees.projection import ROOT
from hiero.text.trees.shapes import OPEN

_NONE = -1


def _word_nodes(nodes: Array, size: int) -> Array:
    """Find each word's own node in flat dependency trees."""
    found, leaves = np.full(size, _NONE), nodes[are_leaves(nodes)]
    found[leaves["start"]] = leaves["parent"]
    return found


def _heads(nodes: Array, size: int) -> Array:
    leaves, words = nodes[are_leaves(nodes)], np.full(len(nodes) + 1, ROOT)  # the last is NO_NODE's
    words[leaves["parent"]], heads = leaves["start"], np.full(size, ROOT)
    heads[leaves["start"]] = words[nodes["parent"][leaves["parent"]]]
    return heads


def relative_places(heads: Array) -> Array:
    """Number each word among its head's dependents: -1, -2 leftwards, and 1, 2 rightwards."""
    away = np.arange(len(heads)) - heads
    groups = 2 * heads + (away > 0)
    order, ranks = np.lexsort((abs(away), groups)), np.empty(len(heads), int)
    ranks[order] = np.arange(len(heads)) - np.searchsorted(groups[order], groups[order]) + 1
    return np.sign(away) * np.minimum(ranks, FARTHEST)


def _counterparts(corpus: tree_corpus.ParsedCorpus, frontier: Array) -> tuple[Array, Array]:
    """Find each source word's highest linked word; and that, or else its partner's head."""
    (source, target), sizes = corpus.trees, [len(side.tokens) for side in corpus.text]
    owners = np.repeat(np.arange(sizes[0]), np.diff(corpus.link_offsets))
    own = _word_nodes(target.nodes, sizes[1])
    order = np.lexsort((-target.nodes["depth"][own[corpus.links]], owners))
    linked = np.full(sizes[0], _NONE)
    linked[owners[order]] = corpus.links[order]  # the last stays
    words = np.full(len(target.nodes) + 1, _NONE)
    words[own] = np.where(own == _NONE, _NONE, np.arange(sizes[1]))
    partners = frontier["nodes"][_word_nodes(source.nodes, sizes[0]), tree_corpus.TARGET]
    return linked, np.where(linked == _NONE, words[partners], linked)


def order_entries(
    corpus: tree_corpus.ParsedCorpus, frontier: Array, symbols: Vocabulary
) -> Iterator[Rule]:
    """Make the model's entries. `symbols` are the source's words and brackets."""
    (source, target), names = corpus.trees, np.array(list(symbols), object)
    heads, target_heads = source.heads, _heads(target.nodes, len(corpus.text.target.tokens))
    linked, tops = _counterparts(corpus, frontier)
    is_attached = (target_heads[tops] == linked[heads]) | (linked[heads] == _NONE)
    seen = np.flatnonzero(
        (heads != ROOT) & (tops != _NONE) & (target_heads[tops] != ROOT) & is_attached
    )
    tags = np.zeros(len(heads), int)
    tags[source.nodes["start"][are_leaves(source.nodes)]] = source.nodes["label"][
        are_leaves(source.nodes)
    ]
    columns = (
        names[one[at]]
        for one in (tags, corpus.text.source.tokens["word"])
        for at in (seen, heads[seen])
    )
    places = (
        relative_places(heads)[seen].tolist(),
        relative_places(target_heads)[tops[seen]].tolist(),
    )
    counts = Counter[tuple[tuple[tuple[str, str], ...], int]]()
    for (tag, head_tag, word, head, place, outcome), count in Counter(
        zip(*columns, *places, strict=True)
    ).items():
        for context in contexts(
            (tag.removeprefix(OPEN), word), (head_tag.removeprefix(OPEN), head), place
        ):
            counts[context, outcome] += count
    for (context, outcome), count in counts.items():
        if count > 1 or context[-1][0] not in LEXICAL_LEVELS:
            yield entry(context, outcome, count)
