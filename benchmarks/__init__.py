"""Speed and quality runs. Each prints a table that docs/results.md quotes."""
