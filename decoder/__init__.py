"""The decoding engine: rule arrays, features, weights and word ids in, derivations out.

Every search takes the same three steps, which `search.py` runs:

1. Parse the input to a forest: `parser.py` for sentences and lattices, `tree_matcher.py` for trees.
   For phrase-based translation, `stacks.py` then joins the sentence's spans in any order.
2. Apply the features to the forest by cube pruning, which gives a hypergraph: `hypergraph.py`.
3. Read out the k best derivations: `kbest.py` and `readout.py`.

The engine knows no feature by name. `scorers.py` says how it calls them.

A *gap* is a nonterminal on a rule's right-hand side, and a *label* says which nonterminal it is.
"""
