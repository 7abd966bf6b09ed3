"""Markdown, as CommonMark and GitHub define it, parsed by pulldown-cmark."""
