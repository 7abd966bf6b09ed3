"""Calling the decoder for a sentence, and choosing among its candidates."""
