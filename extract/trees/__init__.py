"""Syntax-based rules, cut from parse trees. Start at `frontier.py`."""
