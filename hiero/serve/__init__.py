"""A model as a web service: LibreTranslate's routes, and a page to work in."""

from hiero.serve.app import create_app, serve

__all__ = ["create_app", "serve"]
