"""Hierarchical phrase-based translation. `__init__.pyi` lists the public API; see docs/api.md."""

import lazy_loader

__version__ = "0.2.0"

# Names load on first use, so that `hiero --help` does not wait for numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
