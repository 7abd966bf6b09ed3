"""What a config can say, its defaults, and reading it."""
