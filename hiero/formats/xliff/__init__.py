"""XLIFF 1.2 and 2: reading it, and filling it in."""
