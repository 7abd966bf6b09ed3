"""Hiero's rules, found through a suffix array when a sentence needs them (Lopez 2007).

They are the same rules as `extract.chiang` gives.
"""
