"""The `hiero` command: a thin shell over the API. Heavy imports wait until a command runs."""
