"""A model on disk, of any format version: its manifest, and opening it as a translator."""
