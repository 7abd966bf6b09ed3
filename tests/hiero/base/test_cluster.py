"""A real Dask scheduler with two worker processes, on loopback."""

import os
import shutil
import signal

import pytest
from distributed import Client, LocalCluster, SchedulerPlugin

import hiero
from hiero.translation.system import System
from tests.helpers import ROOT, read, run, write


class Saboteur(SchedulerPlugin):
    """Kills the worker that is given the fifth task."""

    name, started, victim = "saboteur", 0, None

    def __init__(self, scheduler, pids):
        self.scheduler, self.pids = scheduler, pids

    def transition(self, key, start, finish, *_, **__):
        self.started += finish == "processing"
        if self.started == 5 and self.victim is None:
            self.victim = self.pids[self.scheduler.tasks[key].processing_on.address]
            os.kill(self.victim, signal.SIGKILL)


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as running:
        yield running


@pytest.fixture
def sabotaged(cluster):
    with Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2)
        saboteur = Saboteur(cluster.scheduler, client.run(os.getpid))
    cluster.scheduler.add_plugin(saboteur)
    yield cluster.scheduler_address
    cluster.scheduler.remove_plugin(saboteur.name)
    assert saboteur.victim is not None


def test_extraction_survives_a_killed_worker(demo, tmp_path, sabotaged):
    (text,), (links,) = (
        (demo / "model.cache/stages").glob(name) for name in ("prepare-*", "align-*/links")
    )
    command = [
        "extract",
        "--source",
        text / "source",
        "--target",
        text / "target",
        "--alignment",
        links,
    ]
    command += ["--source-trees", text / "source.trees", "--memory", "1M", "--output"]
    run(*command, tmp_path / "local")
    run(*command, tmp_path / "remote", "--scheduler", sabotaged)
    assert (tmp_path / "remote").read_bytes() == (tmp_path / "local").read_bytes()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["local", "remote"]


def test_translation_survives_a_killed_worker(demo, model, sabotaged):
    lines = read(demo / "train.de")
    result = run("translate", "model", "--scheduler", sabotaged, stdin="\n".join(lines), cwd=demo)
    assert result.stdout.splitlines() == model.translate(lines)


def test_an_experiment_with_its_tuning_equals_the_local_one(small, tmp_path, cluster):
    def results(name, **resources):
        overrides = {"experiment": {"seeds": [1]}}
        return hiero.run_experiment(
            small, tmp_path / name, overrides=overrides, resources=hiero.Resources(**resources)
        )

    assert results("remote", scheduler=cluster.scheduler_address) == results("local")


def test_a_grammar_that_the_workers_cannot_see_is_one_clear_error(tmp_path, cluster):
    grammar = write(tmp_path / "g", "[X] ||| a ||| b ||| F=1")
    decoder = hiero.Decoder(grammar, {"F": 1})
    grammar.unlink()
    resources = hiero.Resources(scheduler=cluster.scheduler_address)
    with pytest.raises(hiero.HieroError, match="the worker at .* cannot see .*/g; put it"):
        list(decoder.decode_all(["a"], resources=resources))


def test_the_scheduler_opens_no_model(tmp_path, cluster, monkeypatch):
    decoder = hiero.Decoder(write(tmp_path / "g", "[X] ||| a ||| b ||| F=1"), {"F": 1})
    # The scheduler runs in this process, and the workers in their own.
    monkeypatch.setattr(System, "__init__", lambda *_: pytest.fail("a system was opened here"))
    resources = hiero.Resources(scheduler=cluster.scheduler_address)
    assert [found[0].text for found in decoder.decode_all(["a"], resources=resources)] == ["b"]


def test_a_bad_address_is_a_clear_error(tmp_path, refusal):
    grammar = write(tmp_path / "g", "[X] ||| a ||| b ||| F=1")
    assert "no Dask scheduler" in refusal(
        "decode", "--grammar", grammar, "--scheduler", "nonsense://127.0.0.1:1"
    )


def test_a_model_with_a_network_and_lessons_translates_as_on_one_machine(tmp_path, cluster):
    fixtures = ROOT / "tests/fixtures/format-2"
    model, lines = (
        hiero.load(shutil.copytree(fixtures / "model", tmp_path / "m")),
        read(fixtures / "test.de"),
    )
    assert "neural" in model.weights and model.lessons
    resources = hiero.Resources(scheduler=cluster.scheduler_address)
    for word in ("zebra", "okapi"):  # the workers must see each lesson
        model.learn("Streifentier", word)
        asked = [*lines, f"{lines[0]} Streifentier"]
        found = list(model.translate_all(asked, resources=resources))
        assert found == model.translate(asked)
        assert word in found[-1].lower()


def test_workers_load_a_users_features_from_their_file(cluster):
    examples, resources = (
        ROOT / "docs/examples",
        hiero.Resources(scheduler=cluster.scheduler_address),
    )
    grammar, lines = examples / "toy.grammar", ["ich habe das Buch gelesen"] * 70
    decoder = hiero.Decoder(grammar, {"P": 1}, user_features=examples / "length_difference.py")
    found = [entries[:] for entries in decoder.decode_all(lines, 50, resources=resources)]
    assert found == [decoder.decode(lines[0], 50)[:]] * 70
    assert any("LengthDifference" in entry.features for entry in found[0])

    class Constant(hiero.RuleFeature):
        def score(self, rule):
            return 1

    with pytest.raises(hiero.HieroError, match="Constant cannot be sent to a cluster"):
        list(
            hiero.Decoder(grammar, user_features=Constant()).decode_all(lines, resources=resources)
        )
