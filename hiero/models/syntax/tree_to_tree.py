"""A synchronous tree substitution grammar (Eisner 2003; Zhang et al. 2007): pairs of fragments.

The pair is cut only where a source node and a target node translate each other.
"""

from hiero.models.syntax.preset import TreePreset

PRESET = TreePreset(
    trees="both",
    settings={"max_parts": 4, "binarize": "right", "backoff": 5},
    bytes_per_word=3200,
)
