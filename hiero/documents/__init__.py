"""Translating a whole file, so that all but its text stays as it was.

Each format finds its passages, has a `Drafter` translate them, and writes them back.
`filling.py` is the way in.
"""
