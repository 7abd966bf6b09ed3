from extract import corpus, smoothing, syntax, tables

__all__ = ["corpus", "smoothing", "syntax", "tables"]
