"""The commands that the manual shows are run, and its references are complete."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from hiero.base.options import options_of
from hiero.training.config.reading import SECTIONS
from hiero.translation.features.built_in import BUILT_IN
from tests.helpers import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


def shell(script, folder, **variables):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | variables | {"PATH": path}
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def test_readme_and_tutorial_run_as_written(tmp_path):
    # The environment that `make demo` would set up is the one that runs this test.
    (tmp_path / ".venv").symlink_to(Path(sys.executable).parent.parent)
    make = f"make() {{ command make -f '{ROOT}/Makefile' -o install \"$@\"; }}\n"
    printed = shell(
        make + "".join(blocks("README.md", "sh") + blocks("docs/tutorial.md", "sh")), tmp_path
    )
    assert "We have bought a new yacht." in printed
    assert "a new Kanu." in printed and "a small canoe." in printed
    assert (tmp_path / "study/report.html").exists()
    (script,) = blocks("docs/tutorial.md", "python")
    assert shell('python -c "$SCRIPT"', tmp_path, SCRIPT=script).startswith(
        "Where is the terminus?"
    )


def test_the_translators_page_runs_as_written(demo, tmp_path):
    (tmp_path / "demo").symlink_to(demo)
    printed = shell("".join(blocks("docs/translators.md", "sh")), tmp_path)
    assert (
        'msgstr "Where is the port?"' in printed and "; unknown words: Kanu\n# hiero-mt" in printed
    )
    assert "I need a canoe." in printed
    assert " a **boat**." in printed


def test_readme_shows_what_the_three_commands_print_on_multi30k(shared, tmp_path):
    (session,) = blocks("README.md", "console")
    lines = session.replace("\\\n", "").splitlines()
    script = "\n".join(line[2:] for line in lines if line.startswith("$ "))
    (tmp_path / "configs").symlink_to(ROOT / "configs")
    printed = shell(script, tmp_path, DATA=str(shared / "data/multi30k"))
    (tmp_path / "grammar").unlink()
    assert next(line for line in lines if "rules in" in line) in printed
    shown, found = (
        float(re.search(r"^dev.output +(\S+)", text, re.M)[1]) for text in (session, printed)
    )
    assert found == pytest.approx(shown, abs=0.05)
    assert found >= 40.0


def test_every_config_key_is_documented():
    sections = dict(
        part.split("\n", 1) for part in (ROOT / "docs/config.md").read_text().split("\n## ")[1:]
    )
    for name, settings in SECTIONS.items():
        listed = re.findall(r"^\| `(\w+)` \|", sections[name].split("\n\n")[0], re.M)
        assert listed == [option.name for option in options_of(settings)]


def test_the_manual_lists_the_features_as_they_are_declared():
    rows = re.findall(r"^\| `.*", (ROOT / "docs/features.md").read_text(), re.M)
    assert [[cell.strip() for cell in row.split("|")[1:-1]] for row in rows] == [
        [
            f"`{c.name}`",
            feature.kind,
            c.meaning,
            f"{c.start:g}",
            f"`{c.switch}`" if c.switch else "",
        ]
        for feature in BUILT_IN
        for c in feature.columns
    ]


def test_every_command_is_documented_and_every_flag_shown_exists():
    commands = re.findall(r"^    (\w[\w-]*)", run("--help").stdout, re.M)
    assert all(f"`hiero {name}" in (ROOT / "docs/commands.md").read_text() for name in commands)
    actions = [[name] for name in commands] + [["preorder", name] for name in ("learn", "apply")]
    known = set(
        re.findall(r"--[\w-]+", "".join(run(*action, "--help").stdout for action in actions))
    )
    for page in PAGES:
        text = re.sub(r".*benchmarks\..*(\\\n.*)*", "", page.read_text().replace("\\\n", ""))
        assert set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text)) <= known, page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub("[',]", "", one).lower().replace(" ", "-") for one in headings]


def test_the_page_on_syntax_runs_as_written():
    assert "ongaku o kiku" in shell("".join(blocks("docs/syntax.md", "sh")), ROOT)


def test_the_pages_on_em_and_on_adjunction_run_as_written(tmp_path):
    (tmp_path / "configs").symlink_to(ROOT / "configs")
    printed = shell(
        "".join(blocks("docs/em.md", "sh") + blocks("docs/elementary.md", "sh")), tmp_path
    )
    assert "tengo muchos celos" in printed
    *_, tables, _, drawing = blocks("docs/em.md", r"\w*")
    assert set(tables.splitlines()) <= set((tmp_path / "tables.txt").read_text().splitlines())
    assert drawing in (tmp_path / "alignments.txt").read_text()


def test_the_pages_on_the_search_and_on_features_run_as_written(demo, tmp_path):
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    (tmp_path / "demo").symlink_to(demo)
    printed = shell(
        "".join(blocks("docs/course.md", "sh") + blocks("docs/extending.md", "sh")), tmp_path
    )
    shown = re.findall(
        r"^```\n((?:line|\[).*?)^```", (ROOT / "docs/course.md").read_text(), re.M | re.S
    )
    assert [" ".join(text.split()) in " ".join(printed.split()) for text in shown] == [True] * 2
    (script,) = blocks("docs/course.md", "python")
    script += "assert forest.svg().strip() == open('docs/forest.svg').read().strip()"
    assert shell('python -c "$SCRIPT"', tmp_path, SCRIPT=script).startswith(
        "6 True I have read the book"
    )


def test_the_files_and_functions_that_the_manual_names_exist():
    for page in PAGES:
        for path in re.findall(
            r"`((?:hiero|decoder|extract|tests|docs)/[\w/.]*)`", page.read_text()
        ):
            assert (ROOT / path).exists(), (page.name, path)
    table = (ROOT / "docs/code.md").read_text().split("\n## ")[1]
    for row in re.findall(r"^\| .*`.*", table, re.M):
        if "/" not in row.split("|")[2]:
            continue
        files, names = (re.findall(r"`([^`]+)`", cell) for cell in row.split("|")[2:4])
        source = "".join((ROOT / file).read_text() for file in files)
        assert all(
            re.search(rf"^(def )?{name}\b", source, re.M) for name in names if "/" not in name
        ), row
