from extract.trees import (
    fragment_scoring,
    fragment_shapes,
    fragments,
    frontier,
    one_level,
    tree_corpus,
)

__all__ = [
    "fragment_scoring",
    "fragment_shapes",
    "fragments",
    "frontier",
    "one_level",
    "tree_corpus",
]
