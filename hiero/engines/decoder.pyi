from decoder import inputs, kenlm_native, memory, readout, search, word_graph

__all__ = ["inputs", "kenlm_native", "memory", "readout", "search", "word_graph"]
