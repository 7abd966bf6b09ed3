from extract.trees import (
    adjoining,
    filtering,
    fragment_counting,
    fragment_scoring,
    fragment_shapes,
    fragments,
    frontier,
    one_level,
    paths,
    room,
    tree_corpus,
    treelets,
)

__all__ = [
    "adjoining",
    "filtering",
    "fragment_counting",
    "fragment_scoring",
    "fragment_shapes",
    "fragments",
    "frontier",
    "one_level",
    "paths",
    "room",
    "tree_corpus",
    "treelets",
]
