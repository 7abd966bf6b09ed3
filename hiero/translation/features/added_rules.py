"""The features that count the rules which the search adds to a grammar's: glue, and copies."""

from hiero.engines.decoder import inputs
from hiero.translation.features.contract import Column, Feature


class AddedRuleFeature(Feature):
    """It is 1 for some of the rules that `decoder/inputs.py` numbers, and 0 for all others."""

    kind, is_always_on = "rule", True

    def __init__(self, column: Column, *rules: int) -> None:
        self.name, self.rules, self.columns = column.name, rules, (column,)


PASS_THROUGH = AddedRuleFeature(
    Column("PassThrough", -1.0, "1 for a word that is copied unchanged")
)
ADDED_RULE_FEATURES = (
    AddedRuleFeature(
        Column("Glue", 0.0, "1 for S → ⟨S X, S X⟩"), inputs.GLUE_RULE, inputs.FINAL_GLUE_RULE
    ),
    PASS_THROUGH,
    AddedRuleFeature(Column("Glue2", -0.5, "1 for X → ⟨X₁ X₂, X₁ X₂⟩", "glue2"), inputs.GLUE2_RULE),
    AddedRuleFeature(
        Column("InvertedGlue", -2.0, "1 for X → ⟨X₁ X₂, X₂ X₁⟩", "inverted"), inputs.INVERTED_RULE
    ),
)
# Per glue rule that has a feature: its name.
GLUE_FEATURES = {rule: feature.name for feature in ADDED_RULE_FEATURES for rule in feature.rules}
