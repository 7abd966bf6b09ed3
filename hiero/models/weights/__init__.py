"""Files of weights: our own, and the configs of Moses, Joshua and cdec. See docs/migrating.md."""
