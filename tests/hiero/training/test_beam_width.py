from itertools import islice

import pytest

import hiero
from hiero.base.lines import Lines
from hiero.training.config.reading import read_config
from hiero.training.recipe import checked, train_system
from hiero.training.run import TrainingRun
from hiero.translation.model_folder.manifest import read_manifest
from tests.helpers import write

UNTUNED = {"features": [], "tune": {"iterations": 0}}


def beam_of(folder, config, overrides=None):
    system = checked(read_config(config, UNTUNED | (overrides or {})).base)
    return train_system(TrainingRun(folder, hiero.Resources()), system).chosen.manifest.decode.beam


@pytest.mark.parametrize(
    ("corpus", "source", "target", "is_wider"),
    [("multi30k", "de", "en", False), ("tanaka", "en", "ja", True)],
)
def test_unlike_word_order_gets_a_wider_beam(shared, tmp_path, corpus, source, target, is_wider):
    files = {
        "source": (f"train.{source}", 8000),
        "target": (f"train.{target}", 8000),
        "alignment": (f"train.{source}-{target}.align", 8000),
        "dev_source": (f"dev.{source}", 150),
        "dev_target": (f"dev.{target}", 150),
    }
    data = {
        key: write(tmp_path / name, *islice(Lines(shared / f"data/{corpus}/{name}.gz"), count))
        for key, (name, count) in files.items()
    }
    beam = beam_of(tmp_path, {"data": data, "text": {"tokenized": True}})
    assert (beam > 4) == is_wider


def test_a_model_keeps_its_beam(demo):
    assert read_manifest(demo / "model").decode.beam == 4


@pytest.mark.parametrize("beam", [0, 2.5])
def test_a_given_beam_is_used_as_it_is(small, tmp_path, beam):
    assert beam_of(tmp_path, small, {"decode": {"beam": beam}}) == beam


@pytest.mark.parametrize(
    ("scores", "expected"),
    [([0, 0, 9, 9], 4), ([1, 0, 0, 0], 4), ([0, 9, 9.001, 99], 6), ([0, 9, 18, 27], 10)],
)
def test_the_beam_widens_while_that_gains(small, tmp_path, monkeypatch, scores, expected):
    by_beam = dict(zip((4, 6, 8, 10), scores, strict=True))
    monkeypatch.setattr(
        "hiero.training.tune.beam_width._total_score", lambda _, beam, *__: by_beam[beam]
    )
    assert beam_of(tmp_path, small) == expected
