"""The discriminative word lexicon: which words a translation should have, and which not."""
