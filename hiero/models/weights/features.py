"""Every feature of the log-linear model, declared once.

Configs take their switches from this table, tuning its starting weights, `explain` which features
belong to the whole output, and docs/features.md its rows.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

_Need = Literal[
    "class_lm", "lessons", "network", "source_trees", "target_trees", "tree_rules", "transfer_rules"
]


@dataclass(frozen=True)
class Feature:
    name: str
    start: float  # its weight before tuning
    meaning: str
    # What has a value of it: a grammar's rule, a rule that the search adds, or the whole output.
    scope: Literal["rule", "built-in rule", "output"] = "rule"
    switch: str | None = None  # the entry of a config's `features` that turns it on
    needs: _Need | None = None


# The search produces these itself, in the order of the columns in `decoder/inputs.py`.
SEARCH_FEATURES = (
    Feature(
        "LanguageModel", 1.0, "log10 probability of the output, with `<s>` and `</s>`", "output"
    ),
    Feature(
        "ClassLanguageModel", 0.3, "the same for the words' classes", "output", needs="class_lm"
    ),
    Feature("LanguageModel_OOV", -1.0, "words that the language model does not know", "output"),
    Feature("WordPenalty", -1.5, "−1/ln 10 per word", "output"),
    Feature("Glue", 0.0, "1 for S → ⟨S X, S X⟩", "built-in rule"),
    Feature("PassThrough", -1.0, "1 for a word that is copied unchanged", "built-in rule"),
    Feature("Glue2", -0.5, "1 for X → ⟨X₁ X₂, X₁ X₂⟩", "built-in rule", "glue2"),
    Feature("InvertedGlue", -2.0, "1 for X → ⟨X₁ X₂, X₂ X₁⟩", "built-in rule", "inverted"),
)

_RULE_FEATURES = (
    Feature("PhraseEgivenF", 0.7, "log10 relative frequency of the target side, given the source"),
    Feature("PhraseFgivenE", 0.5, "log10 relative frequency of the source side, given the target"),
    Feature("LexEgivenF", 0.3, "log10 lexical weight of the target side, given the source"),
    Feature("LexFgivenE", 0.3, "log10 lexical weight of the source side, given the target"),
    Feature("RuleCount", -0.2, "1"),
    Feature("CountEF", 0.1, "log10 (1 + the rule's fractional count)"),
    Feature("CountF", 0.0, "log10 (1 + its source side's fractional count)"),
    Feature("IsSingletonFE", -0.1, "1 if the rule occurs once"),
    Feature("IsSingletonF", -0.1, "1 if its source side occurs once"),
    Feature("IsSingletonE", 0.0, "1 if its target side occurs once"),
    Feature("UnalignedSource", -0.2, "its source words without a link"),
    Feature("UnalignedTarget", 0.0, "its target words without a link"),
    Feature("Swap", 0.0, "1 if its gaps change places"),
    Feature("Hierarchical", 0.0, "1 if it has a gap", switch="hierarch"),
    Feature("OneNT", 0.0, "1 if it has exactly one gap", switch="1NT2NT"),
    Feature("TwoNT", 0.0, "1 if it has exactly two gaps", switch="1NT2NT"),
    Feature(
        "Paste", 0.0, "1 if the same gap is first on both sides, or last on both", switch="paste"
    ),
)

_SOFT_SYNTAX = tuple(
    Feature(
        f"{side.title()}Syntax{variant.title()}",
        0.0,
        f"{variant} soft syntax on the {side} side",
        switch=variant,
        needs="source_trees" if side == "source" else "target_trees",
    )
    for variant in ("binary", "linear", "exponential", "relative")
    for side in ("source", "target")
)

TREE_FEATURES = tuple(
    Feature(name, start, meaning, needs="tree_rules")
    for name, start, meaning in (
        ("PlainEgivenF", 0.2, "as `PhraseEgivenF`, of the rule without its trees and labels"),
        ("PlainFgivenE", 0.1, "the same for `PhraseFgivenE`"),
        ("RuleGivenRoot", 0.05, "log10 relative frequency of the rule, given its top label"),
        ("Backoff", -0.5, "1 for a plain phrase pair or a single link"),
    )
)
TRANSFER = Feature("Transfer", 1.0, "1 for a transfer rule that you wrote", needs="transfer_rules")

NEURAL = Feature(
    "neural",
    3.0,
    "the network's log10 probability of the output, with no word below −5",
    "output",
    switch="neural",
    needs="network",
)

# In the order of the columns that `index/rows.py` adds. All are 0 until a model has lessons,
# and are multiplied by the novelty of those: see `lessons/emphasis.py`.
LESSON_RULE_FEATURES = (
    Feature(
        "LessonRule",
        0.7,
        "how much more the lessons favour the rule than the corpus does",
        needs="lessons",
    ),
    Feature(
        "LessonWords",
        2.0,
        "how much more frequent its target words are in the lessons than in the corpus",
        needs="lessons",
    ),
)
LESSON_NGRAMS = Feature(
    "LessonNgrams", 0.17, "its n-grams of 2 to 4 words that a lesson has", "output", needs="lessons"
)
LESSON_FEATURES = (*LESSON_RULE_FEATURES, LESSON_NGRAMS)

MOSES_FLOOR = -100 / math.log(10)  # the lowest log10 that Moses gives a probability

# A lattice's unnamed scores are these with _0, _1 and so on: as written, or their log10.
LATTICE_COST, LATTICE_LOG = "LatticeCost", "LatticeLog"

FEATURES = (
    *SEARCH_FEATURES,
    NEURAL,
    *_RULE_FEATURES,
    *_SOFT_SYNTAX,
    *TREE_FEATURES,
    TRANSFER,
    *LESSON_FEATURES,
)
SWITCHES = tuple(dict.fromkeys(feature.switch for feature in FEATURES if feature.switch))


def starting_weights(
    switches: Collection[str] = (), available: Collection[str] = ()
) -> dict[str, float]:
    """The weights of the features that are on, and whose needs are `available`."""
    return {
        feature.name: feature.start
        for feature in FEATURES
        if feature.switch in (None, *switches) and feature.needs in (None, *available)
    }


def switched_weights(
    switches: Collection[str], available: Collection[str] = ()
) -> dict[str, float]:
    """The starting weights of only those features that `switches` add."""
    standard = starting_weights((), available)
    weights = starting_weights(switches, available)
    return {name: weight for name, weight in weights.items() if name not in standard}
