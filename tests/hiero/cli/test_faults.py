"""Kills, interrupts, full disks and rivals, on real processes."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import pytest

import hiero
from tests.helpers import COMMAND, ROOT, extract, read, run, write, write_corpus

STAGES = [
    "prepare",
    "lm",
    "classes",
    "align",
    "extract",
    "lexicon",
    "words",
    "memory",
    "beam",
    "tune",
    "lessons",
]
# Runs the command, but waits for ever when one stage has written its files and is not yet stored.
STALLING = """
import sys, time
from hiero.cli.main import main
from hiero.training.stages.cache import StageCache

stalled, real = sys.argv.pop(1), StageCache.run

def run(self, name, inputs, make):
    def stall(folder):
        make(folder)
        print("stalled", flush=True)
        time.sleep(600)

    return real(self, name, inputs, stall if name == stalled else make)

StageCache.run = run
main()
"""


def heed_ctrl_c():
    """A background job ignores SIGINT, and its children would inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def stalled_training(stage, config, output):
    command = [sys.executable, "-c", STALLING, stage, "train", config, "--output", output]
    process = subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        preexec_fn=heed_ctrl_c,
    )
    assert process.stdout.readline() == "stalled\n"
    return process


def leftovers(folder):
    return list(folder.rglob(".hiero-unfinished*"))


def test_a_kill_in_any_stage_harms_nothing_and_a_rerun_resumes(small, tmp_path):
    output, sentences = tmp_path / "m", read(tmp_path / "test.de")
    before = hiero.train(small, output).translate(sentences)
    for name in ("train.de", "train.en", "train.de.tree", "train.en.tree"):
        write(tmp_path / name, *read(tmp_path / name)[:40])
    for stage in STAGES:
        with stalled_training(stage, small, output) as process:
            process.kill()
        assert hiero.load(output).translate(sentences) == before
    summary = run("train", small, "--output", output).stdout.splitlines()
    assert [line.split()[0] for line in summary if "(cached)" in line] == STAGES[:-1]
    assert hiero.load(output).weights == hiero.train(small, tmp_path / "unbroken").weights
    assert not leftovers(output)


def test_a_second_run_is_refused_and_an_unfinished_model_does_not_load(small, tmp_path, refusal):
    with stalled_training("lm", small, tmp_path / "m") as process:
        try:
            assert "another run is using" in refusal("train", small, "--output", tmp_path / "m")
            assert "has not finished training" in refusal("translate", tmp_path / "m")
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert not leftovers(tmp_path)


def test_ctrl_c_stops_compiled_work(demo, tmp_path):
    grammar = write(
        tmp_path / "g",
        *(
            f"[X] ||| a ||| {word} ||| F=0"
            for word in ["the", "a", "is", "we", "to", "I", "in", "for"]
        ),
    )
    (lm,) = (demo / "model/parts").glob("lm-*")
    command = [
        *COMMAND,
        "decode",
        "--grammar",
        grammar,
        "--lm",
        lm,
        "--glue2",
        "--max-span",
        "200",
        "--pop-limit",
        "3000",
        "--quiet",
    ]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, preexec_fn=heed_ctrl_c, **pipes) as process:
        print("b", file=process.stdin, flush=True)
        assert process.stdout.readline() == "b\n"
        print("a " * 200, file=process.stdin, flush=True)  # many seconds in one call
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        assert process.wait(2) == 130
        assert (process.stdout.read(), process.stderr.read()) == ("", "")


def disk_of(size):
    """Writes fail beyond this size, as they do on a full disk."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_a_full_disk_keeps_the_old_grammar_and_model(small, tmp_path):
    words = " ".join(map(str, range(300)))
    pair = words, words, " ".join(f"{n}-{n}" for n in range(300))
    old = extract(tmp_path, [("a", "x", "0-0")]).read_bytes()
    source, target, links = write_corpus(tmp_path, [pair])
    command = [
        "extract",
        "--source",
        source,
        "--target",
        target,
        "--alignment",
        links,
        "--output",
        tmp_path / "grammar",
    ]
    assert "nothing was overwritten" in run(*command, status=2, preexec_fn=disk_of(100_000)).stderr
    assert (tmp_path / "grammar").read_bytes() == old
    weights = hiero.train(small, tmp_path / "m").weights
    retrain = ["train", small, "--output", tmp_path / "m", "--set", "extract.max_rules=5"]
    assert "nothing was overwritten" in run(*retrain, status=2, preexec_fn=disk_of(10_000)).stderr
    assert hiero.load(tmp_path / "m").weights == weights
    assert not leftovers(tmp_path)


def test_extraction_checks_the_free_space_first(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: shutil._ntuple_diskusage(10, 10, 0))
    with pytest.raises(hiero.HieroError, match="MB of disk space"):
        extract(tmp_path, [("a", "x", "0-0")])
    assert not leftovers(tmp_path)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output_is_an_error(tmp_path):
    with open("/dev/full", "w") as full:
        result = subprocess.run(
            [*COMMAND, "export", extract(tmp_path, [("a", "x", "0-0")])],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
        )
    assert (result.returncode, result.stderr) == (
        2,
        "hiero: error: cannot write the output: No space left on device\n",
    )


def test_it_runs_where_neither_the_install_nor_the_cache_can_be_written(tmp_path):
    for package in ("hiero", "extract", "decoder"):
        shutil.copytree(
            ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    # Permissions do not stop root, but a file in a folder's place stops anyone.
    for source in list(tmp_path.rglob("__init__.py")):
        source.with_name("__pycache__").touch()
    blocked = str(write(tmp_path / "blocked", ""))
    env = {"HOME": blocked, "XDG_CACHE_HOME": blocked, "NUMBA_CACHE_DIR": blocked}
    result = run("lm", "--binary", "lm", stdin="a b\n", cwd=tmp_path, env=env)
    assert "compiling for this machine; this happens in every run" in result.stderr
    assert (tmp_path / "lm").stat().st_size
    check = (
        "from hiero.engines.decoder.kenlm_native import __file__; "
        "from hiero.models.lm.loading import *; "
        "LanguageModels([LanguageModel('lm')], ['a']); print(__file__)"
    )
    done = subprocess.run(
        [sys.executable, "-c", check],
        cwd=tmp_path,
        env=os.environ | env,
        capture_output=True,
        text=True,
    )
    assert done.stdout.startswith(str(tmp_path)), done.stderr
