"""The syntax-based presets by name."""

from dataclasses import replace

from hiero.base.settings import ExtractSettings
from hiero.models.syntax import (
    ghkm,
    path,
    spmt,
    tree_to_string,
    tree_to_tree,
    treelet,
    yamada_knight,
)
from hiero.models.syntax.preset import TreePreset

PRESETS: dict[str | None, TreePreset] = {
    "ghkm": ghkm.PRESET,
    "spmt": spmt.PRESET,
    "yamada-knight": yamada_knight.PRESET,
    "tree-to-string": tree_to_string.PRESET,
    "tree-to-tree": tree_to_tree.PRESET,
    "treelet": treelet.PRESET,
    "path": path.PRESET,
}
_FOR_ALL_MODELS = {"smoothing": "kneser-ney", "max_rules": 100}


def for_training(settings: ExtractSettings) -> ExtractSettings:
    """With what did best on dev sets for each setting that is left open."""
    values = _FOR_ALL_MODELS | dict(PRESETS[settings.preset].training)
    open_values = {name: value for name, value in values.items() if getattr(settings, name) is None}
    return replace(settings, **open_values)  # type: ignore[arg-type]
