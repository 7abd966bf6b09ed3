"""The extraction engine: id arrays, links and constituent spans in, scored rule arrays out.

Private to hiero-mt. `chiang/occurrences.py` is Chiang's definition of a rule. `chiang/passes.py`
applies it to a whole corpus, and `on_demand/` to the source sides that one sentence needs. `trees/`
cuts syntax-based rules from parse trees.

A *gap* is a nonterminal on a rule's right-hand side, and a *label* is a nonterminal's name.
"""
