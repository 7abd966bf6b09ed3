"""Rules on demand: an indexed corpus and its lessons as a source of rules."""
