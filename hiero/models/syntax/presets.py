"""The syntax-based models, as a table of what tells one from another."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from hiero.base.settings import ExtractSettings
from hiero.engines.extract.trees import fragment_scoring, fragment_shapes, fragments, one_level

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


_GHKM = {"max_nodes": 15, "max_depth": 3, "max_size": 3, "max_scope": 3}
_GHKM_TRAINING = {"binarize": "right", "backoff": 1}
_SOURCE_FRAGMENTS = {"max_parts": 4, "binarize": "right", "backoff": 5}
_TREELETS = {"max_parts": 7, "max_phrase": 4, "backoff": 4}

PRESETS: dict[str | None, TreePreset] = {
    # String-to-tree rules (Galley et al. 2004, 2006), exactly as Moses' `extract-ghkm` finds them.
    # The target tree is cut at its frontier into minimal rules, and small sets of those are joined.
    "ghkm": TreePreset("target", _GHKM, bytes_per_word=800, training=_GHKM_TRAINING),
    # Marcu et al. (2006): the rules of `ghkm`, and the smallest that covers each phrase pair.
    # A phrase that is no constituent thus gets a rule too, with gaps for the rest of its node.
    "spmt": TreePreset(
        "target", _GHKM | {"max_phrase": 7}, bytes_per_word=1100, training=_GHKM_TRAINING
    ),
    # Yamada and Knight (2001): reorder a node's children, insert a word, translate the leaves.
    # The three tables are counted from the links, and not estimated by the paper's EM. Each entry
    # is a rule of one level, and its probability is that rule's `PhraseFgivenE`.
    "yamada-knight": TreePreset(
        "target", {"max_scope": 6}, bytes_per_word=400, unary=True, lister=one_level.add_operations
    ),
    # Liu et al. (2006) and Huang et al. (2006): `ghkm` with the sides exchanged. A fragment of the
    # source tree applies only where the input's parse has it.
    "tree-to-string": TreePreset("source", _SOURCE_FRAGMENTS, bytes_per_word=2200, unary=True),
    # A synchronous tree substitution grammar (Eisner 2003; Zhang et al. 2007). A pair is cut only
    # where a source node and a target node translate each other.
    "tree-to-tree": TreePreset("both", _SOURCE_FRAGMENTS, bytes_per_word=3200),
    # Quirk, Menezes and Cherry (2005): connected words of the source's dependency tree, and what
    # the links project them to. Dependents between those words are gaps. Those further out are
    # placed by rules that see only two tags, in place of the paper's order model.
    "treelet": TreePreset(
        "source", _TREELETS, bytes_per_word=2700, dependencies=fragment_shapes.TREELET
    ),
    # Lin (2004): those treelets whose words form one chain. A translation covers the tree by paths.
    "path": TreePreset("source", _TREELETS, bytes_per_word=2800, dependencies=fragment_shapes.PATH),
}
_FOR_ALL_MODELS = {"smoothing": "kneser-ney", "max_rules": 100}


def for_training(settings: ExtractSettings) -> ExtractSettings:
    """The settings, with what did best on dev sets for each one that is left open."""
    values = _FOR_ALL_MODELS | dict(PRESETS[settings.preset].training)
    open_values = {name: value for name, value in values.items() if getattr(settings, name) is None}
    return replace(settings, **open_values)  # type: ignore[arg-type]
