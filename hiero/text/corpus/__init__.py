"""Parallel text, its links and its vocabularies."""
