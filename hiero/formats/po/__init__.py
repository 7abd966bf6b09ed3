"""gettext's catalogues: reading them, and filling them in."""
