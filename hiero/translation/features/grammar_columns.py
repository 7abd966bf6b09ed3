"""The rule features whose values come with the grammar.

`extract/chiang/scoring.py` computes them in compiled code, since they need the corpus's counts.
"""

from hiero.models.weights.names import TRANSFER
from hiero.translation.features.contract import Column, Feature


class GrammarColumns(Feature):
    """Declares columns that a grammar may have. A system has just those of its grammar."""

    kind = "rule"

    def __init__(self, *columns: Column) -> None:
        self.columns = columns


_OF_ALL_RULES = (
    Column("PhraseEgivenF", 0.7, "log10 relative frequency of the target side, given the source"),
    Column("PhraseFgivenE", 0.5, "log10 relative frequency of the source side, given the target"),
    Column("LexEgivenF", 0.3, "log10 lexical weight of the target side, given the source"),
    Column("LexFgivenE", 0.3, "log10 lexical weight of the source side, given the target"),
    Column("RuleCount", -0.2, "1"),
    Column("CountEF", 0.1, "log10 (1 + the rule's fractional count)"),
    Column("CountF", 0.0, "log10 (1 + its source side's fractional count)"),
    Column("IsSingletonFE", -0.1, "1 if the rule occurs once"),
    Column("IsSingletonF", -0.1, "1 if its source side occurs once"),
    Column("IsSingletonE", 0.0, "1 if its target side occurs once"),
    Column("UnalignedSource", -0.2, "its source words without a link"),
    Column("UnalignedTarget", 0.0, "its target words without a link"),
    Column("Swap", 0.0, "1 if its gaps change places"),
    Column("Hierarchical", 0.0, "1 if it has a gap", switch="hierarch"),
    Column("OneNT", 0.0, "1 if it has exactly one gap", switch="1NT2NT"),
    Column("TwoNT", 0.0, "1 if it has exactly two gaps", switch="1NT2NT"),
    Column(
        "Paste", 0.0, "1 if the same gap is first on both sides, or last on both", switch="paste"
    ),
)

SOFT_SYNTAX_SWITCHES = ("binary", "linear", "exponential", "relative")
_SOFT_SYNTAX = tuple(
    Column(
        f"{side.title()}Syntax{variant.title()}",
        0.0,
        f"{variant} soft syntax on the {side} side",
        switch=variant,
        needs="source_trees" if side == "source" else "target_trees",
    )
    for variant in SOFT_SYNTAX_SWITCHES
    for side in ("source", "target")
)

_OF_TREE_RULES = tuple(
    Column(name, start, meaning, needs="tree_rules")
    for name, start, meaning in (
        ("PlainEgivenF", 0.2, "as `PhraseEgivenF`, of the rule without its trees and labels"),
        ("PlainFgivenE", 0.1, "the same for `PhraseFgivenE`"),
        ("RuleGivenRoot", 0.05, "log10 relative frequency of the rule, given its top label"),
        ("Backoff", -0.5, "1 for a plain phrase pair or a single link"),
    )
)

OF_ONE_MODEL = (
    Column("EmProbability", 0.1, "log10 probability of the rule by the tables of EM", needs="em"),
    Column("Order", 1.0, "log10 probability of its loose dependents' places", needs="treelets"),
    Column("Attached", 0.0, "the number of those dependents", needs="treelets"),
    Column("SharedWords", 0.3, "words that its path shares with another", needs="paths"),
    Column("Adjoined", 0.0, "auxiliary trees that adjoin within it", needs="adjoining"),
)

EXTRACTED = GrammarColumns(*_OF_ALL_RULES, *_SOFT_SYNTAX, *_OF_TREE_RULES, *OF_ONE_MODEL)
TRANSFER_RULES = GrammarColumns(
    Column(TRANSFER, 1.0, "1 for a transfer rule that you wrote", needs="transfer_rules")
)
