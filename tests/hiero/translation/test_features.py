import shutil

import pytest

import hiero
from hiero.engines.extract import syntax
from hiero.engines.extract.chiang import scoring
from hiero.engines.extract.trees import fragment_scoring
from hiero.models.elementary.adjoining import Adjoining
from hiero.models.elementary.paths import Paths
from hiero.models.elementary.treelets import Treelets
from hiero.models.on_demand.storage import read_index, write_index
from hiero.models.weights.weight_files import read_weights
from hiero.translation.features.built_in import starting_weights
from hiero.translation.features.grammar_columns import EXTRACTED
from tests.helpers import ROOT, without_checksums


def test_the_declared_rule_features_are_those_that_the_extractor_makes():
    soft = [f"{side}Syntax{kind}" for side in ("Source", "Target") for kind in syntax.VARIANTS]
    declared = [column.name for column in EXTRACTED.columns]
    own = [fragment_scoring.EM_FEATURE, *Treelets.features, *Paths.features, *Adjoining.features]
    assert sorted(declared) == sorted([*fragment_scoring.FEATURES, *soft, *own])
    assert fragment_scoring.FEATURES[: len(scoring.FEATURES)] == scoring.FEATURES


def test_the_shipped_weights_file_holds_the_starting_weights():
    assert read_weights(ROOT / "configs/start.weights").values == starting_weights()


def with_index_features(demo, folder, change):
    (path,) = shutil.copytree(demo / "model", folder / "m").glob("parts/grammar-*")
    without_checksums(folder / "m")
    index = read_index(path)
    write_index(path, index._replace(features=change(index.features)))
    return hiero.load(folder / "m")


def test_an_index_from_before_a_feature_was_added_keeps_its_own_values(demo, model, tmp_path):
    older = with_index_features(demo, tmp_path, lambda names: [n for n in names if n != "OneNT"])
    expected = model.rules("ein [X]")
    assert any(rule.features.pop("OneNT") for _, rule in expected[:1])
    for _, rule in expected[1:]:
        del rule.features["OneNT"]
    assert older.rules("ein [X]") == expected
    assert older.translate("Ich suche ein Boot.") == model.translate("Ich suche ein Boot.")


def test_an_index_with_a_later_feature_is_refused(demo, tmp_path):
    with pytest.raises(hiero.HieroError, match="has the feature Later, .* upgrade hiero-mt"):
        with_index_features(demo, tmp_path, lambda names: [*names, "Later"])
