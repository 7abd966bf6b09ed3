"""Tree-to-string rules (Liu et al. 2006; Huang et al. 2006): `ghkm` with the sides exchanged.

A fragment of the source tree applies only where the input's parse has it.
"""

from hiero.models.syntax.preset import TreePreset

PRESET = TreePreset(
    trees="source",
    settings={"max_parts": 4, "binarize": "right", "backoff": 5},
    unary=True,
    bytes_per_word=2200,
)
