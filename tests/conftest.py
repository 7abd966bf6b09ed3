import gzip
import importlib.util
import os
import shutil

import filelock
import pytest

import hiero
from hiero.api.demo import write_corpus
from hiero.cli.main import run as run_in_process
from tests.helpers import ROOT


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "reference").is_dir():
        pytest.skip("needs the corpora and the peers' outputs in ../shared")
    return folder


@pytest.fixture(scope="session")
def once(tmp_path_factory, worker_id):
    """Makes a folder once for all test processes."""
    root = tmp_path_factory.getbasetemp()
    root = root if worker_id == "master" else root.parent

    def make(name, fill):
        with filelock.FileLock(root / f"{name}.lock"):
            if not (root / f"{name}.done").exists():
                (root / name).mkdir(exist_ok=True)
                fill(root / name)
                (root / f"{name}.done").touch()
        return root / name

    return make


@pytest.fixture(scope="session")
def demo(once):
    """The demo corpus, its config and a model trained on it. Tests must not change it."""
    return once("demo", lambda folder: hiero.train(write_corpus(folder), folder / "model"))


@pytest.fixture(scope="session")
def model(demo):
    return hiero.load(demo / "model")


@pytest.fixture
def small(tmp_path):
    """The config of a corpus that trains in a moment."""
    return write_corpus(tmp_path, {"train": 80, "dev": 8, "test": 8})


@pytest.fixture(scope="session")
def race(shared, once):
    """The race's grammar and LM, in the forms that load fastest."""

    def fill(folder):
        hiero.import_grammar(shared / "reference/race/grammar.gz", folder / "grammar")
        with gzip.open(shared / "data/multi30k/lm.en.arpa.gz") as packed:
            (folder / "lm").write_bytes(packed.read())
        for name in ("weights", "input.de"):
            shutil.copyfile(shared / "reference/race" / name, folder / name)

    return once("race", fill)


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


@pytest.fixture
def refusal(capsys):
    """Runs a command that must exit 2 with one line, and returns that line."""

    def check(*arguments):
        capsys.readouterr()
        assert run_in_process([*map(str, arguments), "--quiet"]) == 2
        lines = [line for line in capsys.readouterr().err.splitlines() if "warning:" not in line]
        assert len(lines) == 1
        assert lines[0].startswith("hiero: error: ")
        return lines[0]

    return check


@pytest.fixture(scope="session")
def browser():
    from selenium import webdriver

    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        if os.environ.get("CI"):
            pytest.fail("CI must have chromium and chromedriver")
        pytest.skip("needs chromium and chromedriver on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync window-size=1200,900"
    flags += " no-sandbox" * (os.geteuid() == 0)
    for flag in flags.split():
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


@pytest.fixture(scope="session")
def german_parser():
    if not importlib.util.find_spec("de_core_news_sm"):
        if os.environ.get("CI"):
            pytest.fail("CI must have spaCy's model de_core_news_sm")
        pytest.skip("needs spaCy's model de_core_news_sm; `make parser` installs it")
    return "spacy:de_core_news_sm"
