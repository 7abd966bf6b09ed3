import gzip
import importlib.util
import os
import shutil
import sys
from pathlib import Path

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


def _programs(*names):
    paths = [
        shutil.which(name) or shutil.which(name, path=Path(sys.executable).parent) for name in names
    ]
    if not all(paths):
        if os.environ.get("CI"):
            pytest.fail(f"CI must have {' and '.join(names)}")
        pytest.skip(f"needs {' and '.join(names)} on the PATH")
    return paths


@pytest.fixture(scope="session")
def browser():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location, driver = _programs("chromium", "chromedriver")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync window-size=1200,900"
    flags += " no-sandbox" * (os.geteuid() == 0)
    for flag in flags.split():
        options.add_argument(f"--{flag}")
    rules = "MAP rebound.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    options.add_argument(f"--host-resolver-rules={rules}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


@pytest.fixture(scope="session")
def firefox():
    from selenium import webdriver

    options = webdriver.FirefoxOptions()
    options.binary_location, driver = _programs("firefox-esr", "geckodriver")
    options.add_argument("-headless")
    options.set_preference("network.dns.forceResolve", "127.0.0.1")  # it calls no other host
    with webdriver.Firefox(options, webdriver.FirefoxService(driver)) as found:
        yield found


@pytest.fixture(scope="session", autouse=True)
def _own_data_folder(tmp_path_factory):
    """Keep the servers' jobs out of the home folder."""
    os.environ["XDG_DATA_HOME"] = str(tmp_path_factory.mktemp("data"))


@pytest.fixture(scope="session")
def german_parser():
    if not importlib.util.find_spec("de_core_news_sm"):
        if os.environ.get("CI"):
            pytest.fail("CI must have spaCy's model de_core_news_sm")
        pytest.skip("needs spaCy's model de_core_news_sm; `make parser` installs it")
    return "spacy:de_core_news_sm"
