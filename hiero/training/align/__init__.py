"""Word alignment through the Thot library."""
