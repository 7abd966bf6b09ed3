"""A sentence's hypergraph as objects: walking it, sums over it, and writing it."""
