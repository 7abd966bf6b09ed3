"""String-to-tree rules (Galley et al. 2004, 2006), exactly as Moses' `extract-ghkm` finds them.

The target tree is cut at its frontier into minimal rules, and small sets of those are composed.
"""

from hiero.models.syntax.preset import TreePreset

PRESET = TreePreset(
    trees="target",
    settings={"max_nodes": 15, "max_depth": 3, "max_size": 3, "max_scope": 3},
    training={"binarize": "right", "backoff": 1},
    bytes_per_word=800,
)
