"""Translating whole files and folders, and saying what to check in them."""
