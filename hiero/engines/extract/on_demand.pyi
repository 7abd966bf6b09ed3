from extract.on_demand import (
    found_rules,
    index,
    indexing,
    pattern_trie,
    patterns,
    suffixes,
    targeted,
)

__all__ = ["found_rules", "index", "indexing", "pattern_trie", "patterns", "suffixes", "targeted"]
