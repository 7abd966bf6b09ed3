"""Dependency paths (Lin 2004): those treelets whose words form one chain.

A translation covers the source's tree with paths.
"""

from hiero.engines.extract.trees import fragment_shapes
from hiero.models.syntax import treelet
from hiero.models.syntax.preset import TreePreset

PRESET = TreePreset(
    trees="source",
    settings=treelet.PRESET.settings,
    training=treelet.PRESET.training,
    dependencies=fragment_shapes.PATH,
    bytes_per_word=2800,
)
