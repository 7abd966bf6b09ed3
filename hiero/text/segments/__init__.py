"""Text in and text out: a line as a `Segment` of tokens, and output words as a line again."""
