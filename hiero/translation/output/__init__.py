"""What a search gives: translations, derivations, forests and confidence."""
