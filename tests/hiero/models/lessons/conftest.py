import shutil

import pytest

import hiero


@pytest.fixture
def folder(demo, tmp_path):
    """A copy of the demo model, which a test may teach."""
    return shutil.copytree(demo / "model", tmp_path / "model")


@pytest.fixture
def pupil(folder):
    return hiero.load(folder)
