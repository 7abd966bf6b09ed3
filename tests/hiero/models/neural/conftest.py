import pytest

import hiero
from tests.hiero.models.neural.far_agreement import write_config


@pytest.fixture(scope="session")
def rescored(once):
    """A corpus, its config, and a model whose network helps. Tests must not change it."""
    return once("rescored", lambda folder: hiero.train(write_config(folder), folder / "model"))
