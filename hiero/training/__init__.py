"""From parallel text to a tuned system. Start at `recipe.py`."""
