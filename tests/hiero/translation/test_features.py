from hiero.engines.decoder import inputs
from hiero.engines.extract import syntax
from hiero.engines.extract.chiang import scoring
from hiero.engines.extract.trees import fragment_scoring
from hiero.models.weights.features import FEATURES, SEARCH_FEATURES, starting_weights
from hiero.models.weights.weight_files import read_weights
from tests.helpers import ROOT


def test_the_declared_rule_features_are_those_that_the_extractor_makes():
    soft = [f"{side}Syntax{kind}" for side in ("Source", "Target") for kind in syntax.VARIANTS]
    declared = [
        feature.name
        for feature in FEATURES
        if feature.scope == "rule" and feature.needs not in ("lessons", "transfer_rules")
    ]
    assert sorted(declared) == sorted([*fragment_scoring.FEATURES, *soft])
    assert fragment_scoring.FEATURES[: len(scoring.FEATURES)] == scoring.FEATURES


def test_the_search_features_stand_in_the_decoders_order():
    assert {feature.name: column for column, feature in enumerate(SEARCH_FEATURES)} == {
        "LanguageModel": inputs.LM,
        "ClassLanguageModel": inputs.SECOND_LM,
        "LanguageModel_OOV": inputs.LM_OOV,
        "WordPenalty": inputs.WORD_PENALTY,
        "Glue": inputs.GLUE,
        "PassThrough": inputs.PASS_THROUGH,
        "Glue2": inputs.GLUE2,
        "InvertedGlue": inputs.INVERTED_GLUE,
    }


def test_the_shipped_weights_file_holds_the_starting_weights():
    assert read_weights(ROOT / "configs/start.weights").values == starting_weights()
