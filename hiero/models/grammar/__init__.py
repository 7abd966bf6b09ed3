"""Grammars: storing and opening them, and their text formats."""
