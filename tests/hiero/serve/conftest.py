import shutil

import pytest


@pytest.fixture
def folder(demo, tmp_path):
    """A copy of the demo's model, which a test may teach."""
    return shutil.copytree(demo / "model", tmp_path / "model")
