import pytest

import hiero
from tests.helpers import write


@pytest.fixture(scope="session")
def tiny(tmp_path_factory):
    """Trains a model on lines of `source = target`, which are its dev set too.

    It has no memory unless asked, so that even a line of its corpus is translated by rules.
    """

    def train(text, names=("source.txt", "target.txt"), memory=False, **text_settings):
        folder = tmp_path_factory.mktemp("tiny")
        pairs = [line.strip(" ").split(" = ") for line in text.strip().split("\n")]
        source, target = (
            write(folder / name, *side * 3)
            for name, side in zip(names, zip(*pairs, strict=True), strict=True)
        )
        config = {
            "data": {
                "source": source,
                "target": target,
                "dev_source": source,
                "dev_target": target,
            },
            "text": text_settings,
            "model": {"memory": memory},
            "align": {"model": "hmm"},  # it needs fewer pairs than eflomal
            "lm": {"order": 3, "classes": 0},
            "tune": {"iterations": 0},
        }
        hiero.train(config, folder / "model")
        return hiero.load(folder / "model")

    return train
