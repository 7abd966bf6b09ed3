import pytest

from tests.hiero.translation.guessing import corpora


@pytest.fixture(scope="session")
def folder_of(once):
    """Gives the model folder of a made-up corpus, by the corpus's name."""

    def train(name):
        return once(name, lambda folder: corpora.train(folder, getattr(corpora, name)())) / "model"

    return train
