"""A folder as a job, and the reports beside translated files."""

import json

import pytest

import hiero
from tests.helpers import run
from tests.hiero.formats.office import docx
from tests.hiero.formats.office import run as word_run
from tests.hiero.formats.samples import po, put

FILES = {
    "a.md": "# Wo ist der Hafen?\n\nWo ist der Quux <b>?\n",
    "b/bad.docx": docx(word_run("Zug"))[:-40],
    "b/c.po": po([("Ich möchte ein Boot mieten.", "")]),
    "b/logo.png": b"\x89PNG\0",
    "d.yml": "Zug: Zug\n",
    ".git/e.md": "Zug\n",
}


@pytest.fixture
def job(tmp_path):
    for name, content in FILES.items():
        put(tmp_path / "job" / name, content)
    return tmp_path / "job"


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def test_a_job_goes_on_past_a_bad_file_and_ends_with_a_summary(demo, job, tmp_path):
    before = contents(job)
    said = run("translate", demo / "model", job, "--output", tmp_path / "new", status=2).stderr
    found = contents(tmp_path / "new")
    assert set(found) == {"a.md", "a.md.review.html", "b/c.po", "b/logo.png", "d.yml"}
    assert found["a.md"].startswith(b"# Where is the harbour?\n")
    assert (found["b/logo.png"], contents(job)) == (FILES["b/logo.png"], before)
    for part in (
        "1 of 5: a.md",
        "bad.docx is not a Word document",
        "d.yml is a .yml file",
        "2 files translated",
        "3 translated",
        "13 source words",
        "from the memory",
        "(Quux)",
        "not translated: 1 (b/bad.docx)",
    ):
        assert part in said
    report = found["a.md.review.html"].decode()
    assert "unknown words: Quux" in report
    assert "<b>" not in report


def test_a_revised_translation_stays_and_the_rest_is_done(model, job):
    put(job / "new/a.md", "revised")
    done = model.translate_folder(job, job / "new")
    assert (list(done.files), list(done.failures)) == (["b/c.po"], ["a.md", "b/bad.docx"])
    assert (job / "new/a.md").read_text() == "revised"
    assert list(model.translate_folder(job, job / "new", overwrite=True).files) == [
        "a.md",
        "b/c.po",
    ]


def test_no_input_is_overwritten_even_with_the_flag(model, job):
    put(job / "b/b/c.po", FILES["b/c.po"])
    before = contents(job)
    for folder, output in ((job, job), (job / "b", job)):
        with pytest.raises(hiero.HieroError, match="would overwrite the input"):
            model.translate_folder(folder, output, overwrite=True)
    with pytest.raises(hiero.HieroError, match="is an input"):
        model.translate_file(job / "a.md", job / "b/../a.md", overwrite=True)
    assert contents(job) == before


def test_a_report_replaces_only_a_report(model, job, caplog):
    mine = put(job / "new.md.review.html", "mine")
    model.translate_file(job / "a.md", job / "new.md")
    assert (mine.read_text(), "is no report of ours" in caplog.text) == ("mine", True)
    model.translate_file(job / "a.md", job / "other.md", report=False)
    assert not (job / "other.md.review.html").exists()


def test_a_folder_of_strings_is_completed_in_place(model, tmp_path):
    put(tmp_path / "de/app.json", json.dumps({"a": "der Zug", "b": "der Hafen"}))
    old = put(tmp_path / "en/app.json", json.dumps({"a": "mine"}))
    done = model.translate_folder(tmp_path / "de", old.parent, existing=old.parent, overwrite=True)
    assert json.loads(old.read_text()) == {"a": "mine", "b": "the harbour"}
    assert done.files["app.json"].kept == 1


def test_refusals(demo, job, refusal):
    assert "name a new one" in refusal("translate", demo / "model", job)
    assert "is no folder" in refusal("translate", demo / "model", job, "--output", job / "a.md")
    flags = "--existing", job / "a.md", "--output", job / "new.md"
    assert "--existing is for a JSON or Android" in refusal(
        "translate", demo / "model", job / "a.md", *flags
    )
