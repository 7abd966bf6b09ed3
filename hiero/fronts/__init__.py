"""The public classes that translate: thin fronts over the one translator."""
