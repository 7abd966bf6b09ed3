"""Scoring translations, and reporting an experiment's results."""
