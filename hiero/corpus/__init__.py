"""Parallel text and its links, and what training learns from it about how it is written."""
