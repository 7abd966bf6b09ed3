"""Parse trees: Penn brackets and CoNLL-U in, one tree type out, matched to the text."""
