from extract.chiang import (
    filtering,
    occurrences,
    passes,
    scoring,
    selection,
    shuffle,
    spelling,
    trie_nodes,
)

__all__ = [
    "filtering",
    "occurrences",
    "passes",
    "scoring",
    "selection",
    "shuffle",
    "spelling",
    "trie_nodes",
]
