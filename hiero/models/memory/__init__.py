"""The translation memory: the corpus as it was typed, to look texts up in."""
