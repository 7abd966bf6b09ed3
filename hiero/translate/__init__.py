"""Decoding tokenised text: the strings around the `decoder` engine."""
