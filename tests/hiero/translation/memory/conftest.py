import shutil

import pytest

import hiero
from tests.hiero.formats.samples import put

QUICK = {
    "features": [],
    "align": {"model": "hmm"},  # it needs fewer pairs than eflomal
    "lm": {"order": 3, "classes": 0},
    "tune": {"iterations": 0},
    "decode": {"beam": 0},
}


@pytest.fixture
def trained(tmp_path):
    """Trains a model on files, which are given by their names, with their contents."""

    def train(files, **tables):
        for name, content in files.items():
            put(tmp_path / "corpus" / name, content)
        config = QUICK | tables | {"data": {"corpus": tmp_path / "corpus"} | tables.get("data", {})}
        return hiero.train(config, tmp_path / "model")

    return train


@pytest.fixture
def pupil(demo, tmp_path):
    """A copy of the demo model in `tmp_path / "model"`, which a test may teach."""
    return hiero.load(shutil.copytree(demo / "model", tmp_path / "model"))
