import pytest

import hiero


@pytest.fixture(scope="session")
def software_folder(shared, once):
    config = {
        "data": {"corpus": shared / "data/software/train"},
        "features": ["paste", "1NT2NT"],
        "decode": {"beam": 4},
        "tune": {"iterations": 3},
    }
    return once("software", lambda folder: hiero.train(config, folder / "model"))


@pytest.fixture(scope="session")
def software(software_folder):
    return hiero.load(software_folder / "model")
