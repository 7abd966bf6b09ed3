"""Models of the order in which a sentence's words are translated."""
