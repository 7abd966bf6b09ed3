from decoder import (
    inputs,
    kbest,
    kenlm_native,
    lm_state,
    memory,
    readout,
    reference,
    scorers,
    search,
    snapshot,
    tree_matcher,
    word_graph,
)

__all__ = [
    "inputs",
    "kbest",
    "kenlm_native",
    "lm_state",
    "memory",
    "readout",
    "reference",
    "scorers",
    "search",
    "snapshot",
    "tree_matcher",
    "word_graph",
]
