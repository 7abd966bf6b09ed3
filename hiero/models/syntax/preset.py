"""What tells one syntax-based model from another."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from hiero.engines.extract.trees import fragment_scoring, fragment_shapes, fragments

UNLIMITED = 2**31 - 1
# The fields of `ExtractSettings` that a preset may leave out.
_COMMON: dict[str, Any] = {
    **dict.fromkeys(("max_parts", "max_nodes", "max_depth", "max_size", "max_scope"), UNLIMITED),
    **dict.fromkeys(("max_phrase", "backoff", "min_count", "max_rules"), 0),
    "binarize": "none",
    "loose": False,
    "smoothing": "none",
}


@dataclass(frozen=True)
class TreePreset:
    trees: Literal["source", "target", "both"]  # with both, the source's are cut up and matched
    settings: Mapping[str, Any]  # as `hiero extract` has them
    bytes_per_word: int  # of either side: the memory that its extraction takes
    training: Mapping[str, Any] = field(default_factory=dict)  # what did better on dev sets
    unary: bool = False  # whether a rule may be a node over a single gap
    dependencies: int = fragment_shapes.ANY_WORDS
    lister: fragment_scoring.Lister = fragments.add_fragments

    @property
    def needs(self) -> tuple[bool, bool]:
        """Whether it needs source trees, and target trees."""
        return self.trees != "target", self.trees != "source"

    def resolved(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """All settings, where `given` has None for those that the user left open."""
        values = _COMMON | dict(self.settings)
        values |= {name: value for name, value in given.items() if value is not None}
        return values | ({"max_parts": 1} if given["minimal"] else {})
