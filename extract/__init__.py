"""The extraction engine: id arrays, links and constituent spans in, scored rule arrays out.

Private to hiero-mt. `occurrences.py` is Chiang's definition of a rule. `passes.py` applies it to
a whole corpus, and `on_demand.py` to the source sides that one sentence needs.
"""
