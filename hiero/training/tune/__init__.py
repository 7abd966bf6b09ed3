"""Tuning weights on a dev set, with MERT or batch MIRA."""
