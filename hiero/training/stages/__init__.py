"""The stages of training, one in each file, and the cache of their results."""
