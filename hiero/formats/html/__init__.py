"""HTML pages: their tags and texts, and filling in a translation."""
