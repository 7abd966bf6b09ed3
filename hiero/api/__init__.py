"""The public classes and functions: thin fronts over training and the translator."""
