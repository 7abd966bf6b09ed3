"""Hiero's rules from aligned text, through the `extract` engine."""
