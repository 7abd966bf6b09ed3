"""Sentence pairs that a trained model is taught: their file, their arrays and their links."""
