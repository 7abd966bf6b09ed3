from decoder import inputs, kenlm_native, memory, readout, search, tree_matcher, word_graph

__all__ = ["inputs", "kenlm_native", "memory", "readout", "search", "tree_matcher", "word_graph"]
