"""Parsers of plain text. Each kind is one file, and a line in the table of `opening.py`."""
