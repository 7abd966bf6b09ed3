"""The translator, from a line of input to its translation. Start at `translator.py`."""
