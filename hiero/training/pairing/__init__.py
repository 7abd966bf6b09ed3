"""Pairing the sentences of documents and their translations, with no outside translator.

A *bead* is some sentences that translate some others (Gale and Church 1993). `rounds.py` finds
the likeliest beads by lengths, structure, names and numbers, learns a lexicon from them, and looks
again.
"""
