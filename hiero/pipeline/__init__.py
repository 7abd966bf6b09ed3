"""From parallel text to a tuned model, and experiments over many such models."""
