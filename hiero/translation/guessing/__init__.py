"""Translations that no rule has: of new words, of names in another script, and of terms' forms."""
