"""The strings of apps: files of texts under keys, which a translation has too."""
