from extract.on_demand import found_rules, index, pattern_trie, patterns, suffixes, targeted

__all__ = ["found_rules", "index", "pattern_trie", "patterns", "suffixes", "targeted"]
