"""SPMT (Marcu et al. 2006): the rules of `ghkm`, and the smallest that covers each phrase pair.

A phrase that is no constituent thus gets a rule too, with gaps for the rest of its node.
"""

from hiero.models.syntax import ghkm
from hiero.models.syntax.preset import TreePreset

PRESET = TreePreset(
    trees="target",
    settings={**ghkm.PRESET.settings, "max_phrase": 7},
    training=ghkm.PRESET.training,
    bytes_per_word=1100,
)
