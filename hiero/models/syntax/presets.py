"""The syntax-based models, as a table of what tells one from another."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from hiero.base.settings import ExtractSettings
from hiero.engines.extract.trees import (
    adjoining,
    fragment_counting,
    fragment_shapes,
    fragments,
    one_level,
    paths,
    treelets,
)
from hiero.text.trees.reshaping import ELEMENTARY_FORMS, Form

UNLIMITED = 2**31 - 1
# The fields of `ExtractSettings` that a preset may leave out.
_COMMON: dict[str, Any] = {
    **dict.fromkeys(("max_parts", "max_nodes", "max_depth", "max_size", "max_scope"), UNLIMITED),
    **dict.fromkeys(("max_phrase", "backoff", "min_count", "max_rules"), 0),
    "binarize": "none",
    "loose": False,
    "smoothing": "none",
    "flatten": False,
    "em_rounds": 4,
}
# Only plain fragments have a use for these.
OF_PLAIN_FRAGMENTS = ("loose", "max_nodes", "max_depth", "max_size", "max_scope")


@dataclass(frozen=True)
class TreePreset:
    trees: Literal["source", "target", "both"]  # with both, the source's are cut up and matched
    settings: Mapping[str, Any]  # as `hiero extract` has them
    bytes_per_word: int  # of either side: the memory that its extraction takes
    training: Mapping[str, Any] = field(default_factory=dict)  # what did better on dev sets
    unary: bool = False  # whether a rule may be a node over a single gap
    form: Form | None = None  # of its trees, if `binarize` does not choose one
    dependencies: int = fragment_shapes.ANY_WORDS
    lister: fragment_counting.Lister = fragments.add_fragments
    learns_by_em: bool = False
    takes_target_trees: bool = False  # if there are any, though it needs none
    simplified: "TreePreset | None" = None  # what the setting of that name gives instead

    @property
    def gives(self) -> list[str]:
        """What its grammars have that features need."""
        own = ["em"] if self.learns_by_em else [self.form] if self.form in ELEMENTARY_FORMS else []
        return ["tree_rules", *own]

    @property
    def uses(self) -> tuple[bool, bool]:
        """Whether it reads source trees, and target trees."""
        return self.needs[0], self.needs[1] or self.takes_target_trees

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
# The dependents between a rule's words are its gaps. Rules that see only two tags place the others.
_SIMPLE_TREELETS = TreePreset(
    "source", {"max_parts": 7, "max_phrase": 4, "backoff": 4}, 2800, form="dependencies"
)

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
    # Each operation of the derivations that EM finds best is a rule of one level.
    "yamada-knight": TreePreset(
        "target",
        {"max_scope": 6, "max_phrase": 3, "flatten": True},
        bytes_per_word=400,
        unary=True,
        lister=one_level.add_derived_operations,
        learns_by_em=True,
        simplified=TreePreset(
            "target", {"max_scope": 6}, 400, unary=True, lister=one_level.add_operations
        ),
    ),
    # Liu et al. (2006) and Huang et al. (2006): `ghkm` with the sides exchanged. A fragment of the
    # source tree applies only where the input's parse has it.
    "tree-to-string": TreePreset("source", _SOURCE_FRAGMENTS, bytes_per_word=2200, unary=True),
    # A synchronous tree substitution grammar (Eisner 2003). A pair is cut where EM matches a source
    # node with a target node; simplified, where the links let them translate each other.
    "tree-to-tree": TreePreset(
        "both",
        _SOURCE_FRAGMENTS | {"max_little": 2},
        bytes_per_word=3200,
        learns_by_em=True,
        simplified=TreePreset("both", _SOURCE_FRAGMENTS, 3200),
    ),
    # Quirk, Menezes and Cherry (2005): connected words of the source's dependency tree, and of the
    # tree that the links project. An order model places all other dependents.
    "treelet": TreePreset(
        "source",
        {"max_parts": 4, "max_phrase": 4, "backoff": 5},
        bytes_per_word=3000,
        unary=True,
        form="treelets",
        lister=treelets.add_treelets,
        simplified=replace(_SIMPLE_TREELETS, dependencies=fragment_shapes.TREELET),
    ),
    # Lin (2004): a translation covers the tree by paths, which must agree on the words they share.
    "path": TreePreset(
        "source",
        {"max_parts": 7, "max_phrase": 4, "backoff": 5},
        bytes_per_word=3000,
        unary=True,
        form="paths",
        lister=paths.add_paths,
        simplified=replace(_SIMPLE_TREELETS, dependencies=fragment_shapes.PATH),
    ),
    # Shieber and Schabes (1990): `tree-to-string`, where auxiliary trees may adjoin within a rule.
    "stag": TreePreset(
        "source",
        {"max_parts": 4, "backoff": 5},
        bytes_per_word=3000,
        unary=True,
        form="adjoining",
        lister=adjoining.add_adjoining_trees,
    ),
    # Ding and Palmer (2005): both dependency trees are cut into elementary trees, which pair off.
    "sdig": TreePreset(
        "source",
        {"max_parts": 4, "backoff": 5},
        bytes_per_word=2200,
        unary=True,
        form="treelets",
        lister=treelets.add_elementary_trees,
        takes_target_trees=True,
    ),
}
_FOR_ALL_MODELS = {"smoothing": "kneser-ney", "max_rules": 100}


def preset_of(settings: ExtractSettings) -> TreePreset:
    """Choose a syntax-based model. A setting that only its simplified kind has asks for that."""
    preset = PRESETS[settings.preset]
    is_asked = settings.loose or (
        preset.form and any(getattr(settings, one) for one in OF_PLAIN_FRAGMENTS)
    )
    return (preset.simplified if settings.simplified or is_asked else None) or preset


def learns_by_em(settings: ExtractSettings) -> bool:
    return settings.has_tree_rules and preset_of(settings).learns_by_em


def for_training(settings: ExtractSettings) -> ExtractSettings:
    """The settings, with what did best on dev sets for each one that is left open."""
    values = _FOR_ALL_MODELS | dict(PRESETS[settings.preset].training)
    open_values = {name: value for name, value in values.items() if getattr(settings, name) is None}
    return replace(settings, **open_values)  # type: ignore[arg-type]
