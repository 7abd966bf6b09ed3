"""The extraction engine: id arrays, links and constituent spans in, scored rule arrays out.

Private to hiero-mt. `passes.py` runs the three passes; `occurrences.py` is Chiang's definition.
"""
