from extract.on_demand import (
    found_rules,
    index,
    indexing,
    packed_tokens,
    pattern_trie,
    patterns,
    suffixes,
    targeted,
)

__all__ = [
    "found_rules",
    "index",
    "indexing",
    "packed_tokens",
    "pattern_trie",
    "patterns",
    "suffixes",
    "targeted",
]
