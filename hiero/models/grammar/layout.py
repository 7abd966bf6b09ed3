"""The stored grammar's layout, shared by its writer and its reader. See docs/formats.md."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hiero.text.trees.reshaping import ELEMENTARY_FORMS, FLAT_DEPENDENCIES, Form

MAGIC = b"hiero-mt grammar"
# Version 2 allows trees, and over two gaps; version 3 adds the `FORMS_OF_VERSION_3`. A grammar has
# the lowest version that can hold it, so that older releases read what they can.
VERSION, TREES_VERSION = 3, 2
FORMS_OF_VERSION_3 = ("flat-dependencies", *ELEMENTARY_FORMS)
# Magic, version, then the CRC-32, offset and length of the JSON index that ends the file.
PRELUDE = struct.Struct("<16sIIQQ")
ALIGNMENT = 64

# Per array: its element type. `decoder.inputs.RuleTrie` explains most of them.
ARRAYS: dict[str, np.dtype[np.generic]] = {
    "features": np.dtype("<f4"),
    "labels": np.dtype("<i4"),
    "target_offsets": np.dtype("<i8"),
    "targets": np.dtype("<i4"),
    "link_offsets": np.dtype("<i8"),
    "links": np.dtype("u1"),  # pairs of source symbol and target symbol
    "symbols": np.dtype("<i4"),
    "children": np.dtype("<i8"),
    "first_rules": np.dtype("<i8"),
    "rule_counts": np.dtype("<i4"),
    "source_words": np.dtype("u1"),  # UTF-8, a newline after each
    "target_words": np.dtype("u1"),
    "label_names": np.dtype("u1"),
}
# Only a grammar with target trees has these. `extract/trees/fragment_spelling.py` explains shapes.
SHAPE_ARRAYS: dict[str, np.dtype[np.generic]] = {
    "shape_offsets": np.dtype("<i8"),
    "shapes": np.dtype("<i4"),
}
SHAPE_CLOSE, SHAPE_SYMBOL = -1, -2
MAX_SYMBOLS = 255  # on either side of a rule, since a link is two bytes
MAX_UNARY = 8


class GrammarTraits(NamedTuple):
    """What the search must know of a grammar as a whole."""

    max_unary: int = 0  # the longest chain of unary rules over one span
    source_trees: Form | None = None  # if rules match the input's tree: the form to give it
    open_labels: Sequence[int] = ()  # those that a word without a rule may have

    @property
    def builds_dependencies(self) -> bool:
        """Whether the rules' target trees are of dependencies: see `head_trees.py`."""
        return self.source_trees in (*FLAT_DEPENDENCIES, "paths")
