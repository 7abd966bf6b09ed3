"""Tables of two languages: CSV, TSV and xlsx."""
