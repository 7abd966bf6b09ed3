"""Copying what a model needs out of the stage cache, into a folder that stands by itself."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

from hiero.base.checksums import Checksum, checksum_of, damage_of
from hiero.base.files import atomic_file, remove, write_lines
from hiero.training.stages.cache import StageCache
from hiero.training.stages.language_change import has_other_languages, set_lessons_aside
from hiero.translation.model_folder.manifest import MANIFEST, Manifest

_PARTS = "parts"


def _copy_part(role: str, original: Path, folder: Path) -> tuple[str, Checksum]:
    """A part is named after its content, so a new one never takes the place of one in use."""
    checksum = checksum_of(original)
    name = f"{_PARTS}/{role}-{checksum.xxh3}"
    if not (folder / name).is_file() or damage_of(folder / name, checksum):
        with original.open("rb") as source, atomic_file(folder / name) as copy:
            shutil.copyfileobj(source, copy, 1 << 20)
    return name, checksum


def publish(manifest: Manifest, stages: StageCache, folder: Path) -> Manifest:
    """The model that was in `folder` works until the new manifest takes the place of its own."""
    parts = {
        role: _copy_part(role, stages.root.parent / name, folder)
        for role, name in manifest.files.items()
    }
    names = {role: name for role, (name, _) in parts.items()}
    published = replace(manifest, files=names, checksums=dict(parts.values()))
    if has_other_languages(folder, published):
        set_lessons_aside(folder)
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
