"""Parallel text and its links, and the preparation of raw text."""
