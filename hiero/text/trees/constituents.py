"""Trees as the table of spans that the extractor scores soft syntax by."""

from collections.abc import Sequence

import numpy as np

from hiero.engines.extract import syntax
from hiero.text.trees.matching import match
from hiero.text.trees.treebank import Treebank


def constituents(trees: Treebank, sentences: Sequence[str]) -> syntax.Constituents:
    """The spans of all nodes, in the sentences' tokens."""
    matches = match(trees, sentences, retokenized=False)
    spans = np.stack([trees.nodes["left"], trees.nodes["right"]], axis=1)
    for index, found in enumerate(matches):
        if found:
            rows = slice(trees.offsets[index], trees.offsets[index + 1])
            spans[rows] = np.array(found)[spans[rows]]
    return syntax.Constituents(
        spans, trees.offsets, np.array([found is not None for found in matches], bool)
    )
