"""Imports run one way, and the public surface is the documented one."""

import ast
import configparser
import graphlib
import subprocess
import sys

import hiero
from tests.helpers import ROOT, write

LAYERS = ["cli", "serve", "api", "training", "translation", "models", "formats", "text", "base"]
ENGINES = ("decoder", "extract")
SOURCES = [path for name in ("hiero", "extract", "decoder") for path in (ROOT / name).rglob("*.py")]


def imports():
    """Per module, the project's modules that it imports."""
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in SOURCES}
    found = {}
    for module, path in modules.items():
        names = set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                parts = [*(module.split(".")[: -node.level] if node.level else ()), node.module]
                base = ".".join(filter(None, parts)).removeprefix("hiero.engines.")
                names |= {base, *(f"{base}.{alias.name}" for alias in node.names)}
            elif isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
        found[module] = names & modules.keys()
    return {module: names for module, names in found.items() if not module.endswith("__init__")}


def test_imports_run_one_way():
    graph = imports()
    graphlib.TopologicalSorter(graph).prepare()
    del graph["hiero.__main__"]
    for module, names in graph.items():
        package, layer = module.split(".")[:2]
        for name in names:
            other_package, other_layer = name.split(".")[:2]
            if package in ENGINES:
                assert other_package == package or name == "hiero.base.jit", (module, name)
            elif other_package == "hiero":
                assert LAYERS.index(layer) <= LAYERS.index(other_layer), (module, name)


def test_every_public_name_loads_and_is_documented():
    manual = (ROOT / "docs/api.md").read_text()
    for name in hiero.__all__:
        assert getattr(hiero, name).__name__ == name
        assert name in manual


def test_help_needs_nothing_heavy():
    script = "import sys, hiero.cli.main as m; m.run(['--help']); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_a_users_own_modules_may_have_the_engines_names(tmp_path):
    for name in ("decoder", "extract"):
        write(tmp_path / f"{name}.py", "MINE = True")
    script = write(
        tmp_path / "script.py",
        "import decoder, extract, hiero",
        "assert hiero.Decoder and hiero.extract_grammar and decoder.MINE and extract.MINE",
    )
    assert subprocess.run([sys.executable, script], cwd=tmp_path).returncode == 0


def test_every_package_is_installed():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    folders = [path.parent.relative_to(ROOT) for path in SOURCES if path.name == "__init__.py"]
    packages = {".".join(folder.parts) for folder in folders}
    installed = {f"hiero.engines.{name}" if name.startswith(ENGINES) else name for name in packages}
    assert set(setup["options"]["packages"].split()) == installed


def test_the_top_of_the_package_shows_its_layers():
    found = {path.stem for path in (ROOT / "hiero").iterdir() if not path.name.startswith("__")}
    assert found == {*LAYERS, "engines", "py"}  # the last is py.typed


def test_using_a_model_imports_nothing_from_training(demo):
    script = (
        "import sys, hiero, hiero.cli.main, hiero.serve; model = hiero.load(sys.argv[1]); "
        "model.translate(['Zug']); model.explain('Zug').html(); print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, demo / "model"], capture_output=True, text=True
    )
    training = (
        "training",
        "engines.extract.chiang.passes",
        "models.on_demand.building",
        "models.lm.training",
        "models.lm.estimation",
    )
    modules = [name.removeprefix("hiero.") for name in done.stdout.split() if "hiero." in name]
    assert "translation.translator" in modules
    assert [name for name in modules if name.startswith(training) or "learning" in name] == []
