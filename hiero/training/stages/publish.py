"""Copying what a model needs out of the stage cache, into a folder that stands by itself."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

from hiero.base.files import atomic_file, remove, write_lines
from hiero.training.stages.cache import StageCache
from hiero.translation.model_folder.manifest import MANIFEST, Manifest

_PARTS = "parts"


def _part_name(role: str, stage_file: str) -> str:
    """It holds the stage's key, so a new part never takes the place of one that is in use."""
    return f"{_PARTS}/{role}-{Path(stage_file).parent.name[-16:]}"


def publish(manifest: Manifest, stages: StageCache, folder: Path) -> Manifest:
    """The model that was in `folder` works until the new manifest takes the place of its own."""
    names = {role: _part_name(role, name) for role, name in manifest.files.items()}
    for role, name in names.items():
        with (
            open(stages.root.parent / manifest.files[role], "rb") as original,
            atomic_file(folder / name) as copy,
        ):
            shutil.copyfileobj(original, copy, 1 << 20)
    published = replace(manifest, files=names)
    write_lines(folder / MANIFEST, [published.to_json()])
    in_use = {folder / name for name in names.values()}
    # A model of format 1 had all its stages inside it.
    for path in [*folder.glob(f"{_PARTS}/*"), *folder.glob("stages/*")]:
        is_ours = re.fullmatch(r"[a-z_.]+-[0-9a-f]{16}", path.name)
        if is_ours and path not in in_use and not stages.holds_input(path):
            remove(path)
    if (folder / "stages").is_dir() and not any((folder / "stages").iterdir()):
        remove(folder / "stages")
    return published
