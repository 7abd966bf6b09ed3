"""Yamada and Knight (2001): reorder a node's children, insert a word, translate the leaves.

The three tables are counted from the links, and not estimated by the paper's EM. Each entry is a
rule of one level, and its probability is that rule's `PhraseFgivenE`.
"""

from hiero.engines.extract.trees import one_level
from hiero.models.syntax.preset import TreePreset

PRESET = TreePreset(
    trees="target",
    settings={"max_scope": 6},
    unary=True,
    lister=one_level.add_operations,
    bytes_per_word=400,
)
