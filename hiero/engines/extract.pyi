from extract import corpus, filtering, occurrences, passes, scoring, selection, syntax

__all__ = ["corpus", "filtering", "occurrences", "passes", "scoring", "selection", "syntax"]
