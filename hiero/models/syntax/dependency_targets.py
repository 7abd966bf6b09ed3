"""What the dependency models have in place of the target's phrase trees."""

from collections.abc import Iterator

import numpy as np

from hiero.base.jit import Array
from hiero.engines.extract.trees import tree_corpus
from hiero.models.elementary.paths import shared_word_label
from hiero.models.syntax.parsed_text import Vocabularies
from hiero.models.syntax.tree_tables import are_leaves, tree_table
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.text.trees.head_trees import DEP, HEAD, tree_of_heads
from hiero.text.trees.projection import ROOT, projected_heads
from hiero.text.trees.tree import Tree


def _projected_trees(corpus: tree_corpus.ParsedCorpus) -> Iterator[Tree | None]:
    table, offsets = corpus.trees[tree_corpus.SOURCE], corpus.link_offsets
    sources = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    starts, target_starts = (side.offsets.tolist() for side in corpus.text)
    for sentence, has_tree in enumerate((np.diff(table.offsets) > 0).tolist()):
        if not has_tree:
            yield None
            continue
        start, end = starts[sentence : sentence + 2]
        first, last = target_starts[sentence : sentence + 2]
        heads = np.maximum(table.heads[start:end] - start, ROOT)
        own = slice(offsets[start], offsets[end])
        links = zip(
            (sources[own] - start).tolist(), (corpus.links[own] - first).tolist(), strict=True
        )
        yield tree_of_heads(projected_heads(heads.tolist(), links, last - first))


def projected(corpus: tree_corpus.ParsedCorpus, labels: Vocabulary) -> tree_corpus.TreeTable:
    return tree_table(_projected_trees(corpus), corpus.text.target.offsets, labels.__getitem__)


def without_tags(table: tree_corpus.TreeTable, labels: Vocabulary) -> tree_corpus.TreeTable:
    """Label flat dependency trees as projected ones are, so that any translation fits any gap."""
    labels.clear()
    labels["X"], nodes = 0, table.nodes.copy()
    nodes["label"] = np.where(are_leaves(nodes), labels[HEAD], labels[DEP])
    return table._replace(nodes=nodes)


def _head_words(table: tree_corpus.TreeTable) -> Array:
    """Find the position of each node's head word: the one word under it whose head is not."""
    nodes, words = table.nodes, table.nodes["start"].copy()
    while len(
        low := np.flatnonzero(
            (nodes["start"] <= table.heads[words]) & (table.heads[words] < nodes["end"])
        )
    ):
        words[low] = table.heads[words[low]]
    return words


def shared_words(
    corpus: tree_corpus.ParsedCorpus, vocabularies: Vocabularies
) -> tree_corpus.TreeTable:
    """Label each source node with its head word and that word's translation: see `paths.py`."""
    sources, targets = (
        np.array(list(words), object)[side.tokens["word"]].tolist()
        for words, side in zip(vocabularies, corpus.text, strict=False)
    )
    linked, offsets = [targets[at] for at in corpus.links.tolist()], corpus.link_offsets.tolist()
    names = (
        shared_word_label(word, linked[offsets[at] : offsets[at + 1]])
        for at, word in enumerate(sources)
    )
    labels = np.fromiter(map(vocabularies.labels.__getitem__, names), np.int32)
    table = corpus.trees[tree_corpus.SOURCE]
    nodes = np.zeros_like(table.nodes)
    nodes["start"] = _head_words(table)
    nodes["label"] = labels[nodes["start"]]
    return table._replace(nodes=nodes, offsets=table.offsets[:0])
