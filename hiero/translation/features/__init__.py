"""The features of the log-linear model. Start at `contract.py`."""
