"""Grammars: extracting, storing and opening them, and the three text formats."""
