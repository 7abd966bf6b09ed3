"""From segments to candidates to a choice: the translator around the `decoder` engine."""
