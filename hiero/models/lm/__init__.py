"""Language models: estimating and writing them, and loading them through KenLM."""
