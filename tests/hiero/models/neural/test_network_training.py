"""The stage that trains a network."""

import itertools
import logging
import os
import re
import subprocess
import sys
from collections import Counter

import pytest

import hiero
from hiero.base.settings import NeuralSettings
from hiero.models.neural import trainer, training
from hiero.models.neural.plan import MIN_WORDS, plan_for
from hiero.models.neural.storage import read_arrays
from hiero.models.neural.subwords import END, learn_subwords
from tests.helpers import AWKWARD_TOKENS, read


def trained(rescored, folder, threads=2, **neural):
    """The network's arrays, as bytes."""
    resources = hiero.Resources(threads=threads)
    hiero.train(rescored / "config.toml", folder, overrides={"neural": neural}, resources=resources)
    return stored(folder)


def stored(folder):
    (path,) = folder.glob("parts/network-*")
    return {name: array.tobytes() for name, array in read_arrays(path).items()}


def test_the_dev_loss_falls_and_threads_change_nothing(rescored, tmp_path, caplog):
    caplog.set_level(logging.INFO, "hiero")
    assert trained(rescored, tmp_path / "m", threads=1) == stored(rescored / "model")
    losses = list(map(float, re.findall(r"epoch \d+ of 12: dev loss (\S+)", caplog.text)))
    assert len(losses) == 12
    assert losses[-1] < losses[0] / 3  # how far it falls depends on the processor's rounding


def test_newly_compiled_code_trains_the_same_network_as_cached_code(rescored, tmp_path):
    script = """if True:
        import sys
        from pathlib import Path
        from hiero.models.neural import plan
        from hiero.models.neural import storage
        from hiero.models.neural import training
        from hiero.base.settings import NeuralSettings
        corpus, out = map(Path, sys.argv[1:])
        (stage,) = corpus.glob("model.cache/stages/prepare-*")
        text = stage / "source", stage / "target", *corpus.glob("model.cache/stages/align-*/links")
        dev = [["Er"]], [["He"]]
        short = plan.plan_for(3000, NeuralSettings(width=64, epochs=4))
        network = training.train_network(text, dev, short, out.with_suffix(".checkpoint"), 2)
        storage.write_arrays(out, network.matrices)
    """
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for name in ("new", "cached"):
        command = [sys.executable, "-c", script, rescored, tmp_path / name]
        subprocess.run(command, env=environment, check=True)
    new, cached = read_arrays(tmp_path / "new"), read_arrays(tmp_path / "cached")
    assert all((new[name] == cached[name]).all() for name in new)


@pytest.mark.parametrize("is_damaged", [False, True])
def test_training_goes_on_after_a_kill(rescored, tmp_path, monkeypatch, is_damaged):
    step, taken, last = trainer.Trainer.step, [], 40

    def step_or_die(self, corpus, batch, number, *others):
        if number == last:
            raise KeyboardInterrupt
        taken.append(number)
        return step(self, corpus, batch, number, *others)

    monkeypatch.setattr(trainer.Trainer, "step", step_or_die)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(training, "_CHECKPOINT_SECONDS", 0)
        trained(rescored, tmp_path / "m")
    (checkpoint,) = (tmp_path / "m.cache/stages").glob("*.checkpoint")
    if is_damaged:
        checkpoint.write_bytes(checkpoint.read_bytes()[:-100])
    taken.clear()
    last = None
    assert trained(rescored, tmp_path / "m") == stored(rescored / "model")
    assert taken[0] == (1 if is_damaged else 40)
    assert not checkpoint.exists()


def test_a_budget_ends_training_with_the_rate_near_zero(rescored, tmp_path, monkeypatch):
    step, rates = trainer.Trainer.step, []
    monkeypatch.setattr(training, "monotonic", lambda: len(rates) / 2)  # two steps a second

    def counted(self, corpus, batch, number, rate, run):
        rates.append(rate)
        return step(self, corpus, batch, number, rate, run)

    monkeypatch.setattr(trainer.Trainer, "step", counted)
    trained(rescored, tmp_path / "m", minutes=1, epochs=1000)
    assert len(rates) == 120
    assert rates[-1] < max(rates) / 20


def test_a_network_that_does_not_help_is_left_out(rescored, tmp_path):
    same = {"target": str(rescored / "train.de"), "dev_target": str(rescored / "dev.de")}
    overrides = {"data": same, "neural": {"epochs": 1}}
    model = hiero.train(rescored / "config.toml", tmp_path / "m", overrides=overrides)
    assert "neural" not in model.weights
    assert "no network   it did not help" in (tmp_path / "m/summary.txt").read_text()


def test_a_small_corpus_gets_no_network_unless_it_asks(small, tmp_path):
    model = hiero.train(small, tmp_path / "m", overrides={"features": ["neural"]})
    assert "neural" not in model.weights
    assert "no network   the corpus is too small for one" in read(tmp_path / "m/summary.txt")
    assert not list(tmp_path.glob("m.cache/stages/network-*"))


def test_a_larger_corpus_gets_a_wider_network_and_fewer_epochs():
    plans = [plan_for(words, NeuralSettings()) for words in (MIN_WORDS, 2e5, 5e5, 6e6, 1e9)]
    for small, large in itertools.pairwise(plans):
        assert small.width <= large.width
        assert small.epochs >= large.epochs >= 1
    assert plans[0].width < plans[-1].width
    assert plans[0].epochs > plans[-1].epochs


def test_a_width_that_attention_cannot_use_is_refused(small, tmp_path, refusal):
    message = refusal("train", small, "--output", tmp_path / "m", "--set", "neural.width=100")
    assert "width must be a multiple of 64" in message


@pytest.mark.parametrize(
    "words",
    [
        ["a"],
        [*AWKWARD_TOKENS, "\u2581", "\u2585", "x" * 100_000, "\x01", "\ufffd"],
        [chr(code) for code in range(0x4E00, 0x6000)],
    ],
)
def test_every_word_has_subwords(words):
    subwords = learn_subwords(Counter(words), 10)
    for word in [*words, "unseen", "\u2581", "\ud800"]:
        assert all(END < one < subwords.size for one in subwords.of_word(word))
        assert subwords.of_word(word)
