"""Cleaning and tokenising a corpus, and learning how its text is written."""
