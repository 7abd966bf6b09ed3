"""The same rules as `chiang`, found when a sentence needs them (Lopez 2007)."""
