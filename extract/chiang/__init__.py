"""Hiero's rules of a whole corpus (Chiang 2007). Start at `occurrences.py`, then `passes.py`."""
