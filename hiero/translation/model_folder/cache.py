"""Where a model's training keeps its finished stages. The model itself needs nothing there."""

import hashlib
import os
from pathlib import Path

import platformdirs

from hiero.base.files import owned_folder, remove

KIND = "cache"


def cache_of(model: Path) -> Path:
    """Beside the model; or, where nothing can be written there, in the user's cache folder."""
    folder = Path(os.path.abspath(model))
    beside = folder.parent / f"{folder.name}.cache"
    if beside.exists() or os.access(folder.parent, os.W_OK):
        return beside
    key = hashlib.sha256(os.fsencode(folder)).hexdigest()[:16]
    return Path(platformdirs.user_cache_dir("hiero-mt"), f"{folder.name}-{key}.cache")


def size_of(path: Path) -> int:
    files = path.rglob("*") if path.is_dir() else [path]
    return sum(file.stat().st_size for file in files if file.is_file())


def clear_cache(model: Path) -> int:
    """Returns the bytes that were freed. A cache that a run is using is refused."""
    cache = cache_of(model)
    if not cache.exists():
        return 0
    with owned_folder(cache, KIND):
        size = size_of(cache)
        remove(cache / "stages")  # first, so that a kill leaves a folder that is still marked
    remove(cache)  # Windows deletes no lock that is held
    return size
