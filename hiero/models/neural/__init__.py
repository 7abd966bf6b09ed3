"""A small attention network that scores translations. Start with `network.py`."""
