"""Dependency treelets (Quirk, Menezes and Cherry 2005): connected words of the source's tree.

Their translation is what the links project them to. Dependents between those words are gaps, and
those further out are placed by rules that see only two tags, in place of the paper's order model.
"""

from hiero.engines.extract.trees import fragment_shapes
from hiero.models.syntax.preset import TreePreset

PRESET = TreePreset(
    trees="source",
    settings={"max_parts": 7, "max_phrase": 4, "backoff": 4},
    dependencies=fragment_shapes.TREELET,
    bytes_per_word=2700,
)
