"""Jobs, through the routes that the page calls."""

import io
import itertools
import secrets
import shutil
import subprocess
import time

import pytest

from hiero.serve import create_app
from tests.helpers import ROOT
from tests.hiero.formats import office, samples

SEQUENCE = itertools.count(1)


class Job:
    def __init__(self, client, name):
        self.client, self.path = client, f"/workbench/jobs/{name}"

    def rows(self):
        for _ in range(1200):
            answer = self.client.get(self.path).json
            assert not answer["failure"]
            if all(row["text"] for row in answer["rows"]):
                return answer["rows"]
            time.sleep(0.05)
        raise AssertionError("the rows were not translated")

    def edit(self, row, text, action="save", **fields):
        edit = {"action": action, "text": text, "base": 0, "writer": "a"}
        edit |= {"sequence": next(SEQUENCE)} | fields
        return self.client.post(f"{self.path}/rows/{row}", json=edit).json

    def file(self):
        self.rows()
        return self.client.get(f"{self.path}/file").data


def put(client, name, content, job="0" * 16):
    data = content.encode() if isinstance(content, str) else content
    return client.put(f"/workbench/models/0/jobs/{job}", data={"file": (io.BytesIO(data), name)})


def opened(client, name, content):
    answer = put(client, name, content, job := secrets.token_hex(8))
    assert answer.status_code == 200, answer.json
    return Job(client, job)


@pytest.fixture
def client(demo, tmp_path):
    app = create_app(demo / "model", 1000, jobs=tmp_path / "jobs", max_upload=1_000_000)
    return app.test_client()


PARK, CUE = "Wo ist der Park?", "00:00:01,000 --> 00:00:03,000"


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("a.txt", "\n  {}\r\n\n---\n"),
        ("a.md", "> {}\n"),
        ("a.html", "<p>{}</p>"),
        ("a.json", '{{"key": "{}"}}\n'),
        ("a.srt", f"1\n{CUE}\n{{}}\n"),
        ("strings.xml", '<resources><string name="a">{}</string></resources>'),
    ],
)
def test_only_the_edited_text_changes(client, name, pattern):
    job = opened(client, name, pattern.format(PARK))
    assert job.file().decode() == pattern.format("Where is the park?")
    job.edit(0, "Which way?")
    assert job.file().decode() == pattern.format("Which way?")


def test_a_paragraph_is_reviewed_by_sentences(client):
    job = opened(client, "a.docx", office.docx(office.run(f"{PARK} Wo ist die Bank?")))
    assert [row["source"] for row in job.rows()] == [PARK, "Wo ist die Bank?"]
    job.edit(1, "A & B?")
    assert "Where is the park? A &amp; B?" in str(office.parts_of(job.file()))


@pytest.mark.skipif(not shutil.which("msgfmt"), reason="needs gettext's msgfmt")
def test_a_catalogue_passes_msgfmt_and_only_unsaved_entries_are_fuzzy(client):
    entries = f'\n#, c-format\nmsgid "Wo ist %s?"\nmsgstr ""\n\nmsgid "{PARK}"\nmsgstr ""\n'
    job = opened(client, "a.po", samples.HEADER + entries)
    job.rows()
    assert job.edit(0, "Where is %d?")["row"]["fault"]
    assert not job.edit(0, 'Where is "%s"?')["row"]["fault"]
    text = job.file().decode()
    assert '#, c-format\nmsgid "Wo ist %s?"\nmsgstr "Where is \\"%s\\"?"' in text
    assert text.count("fuzzy") == 1
    command = ["msgfmt", "-c", "--use-fuzzy", "-o", "-", "-"]
    subprocess.run(command, input=text.encode(), check=True, capture_output=True)


def test_a_late_or_repeated_edit_changes_nothing_and_a_stale_one_is_in_conflict(client):
    job = opened(client, "a.txt", PARK)
    job.edit(0, "Second", sequence=2)
    assert job.edit(0, "First", sequence=1)["row"]["text"] == "Second"
    answer = job.edit(0, "Other", writer="b")
    assert (answer["isInConflict"], answer["row"]["text"]) == (True, "Second")
    assert job.edit(0, "Other", writer="b", base=1)["row"]["text"] == "Other"


def test_without_learning_the_text_is_saved_and_not_taught(client):
    answer = opened(client, "a.txt", PARK).edit(0, "Park?", "teach")
    assert answer["row"]["saved"] == "Park?"
    assert answer["refusal"].startswith("Saved, but not taught: learning is off")


@pytest.mark.parametrize(
    ("name", "content", "status", "cause"),
    [
        ("a.json", "{\n[", 400, "a.json, line 2"),
        ("a.txt", " \n", 400, "nothing to translate"),
        ("a.txt", "a" * 1_000_001, 413, "1,000,000 bytes"),
        ("a.txt", b"\x1f\x8b\x08" + bytes(20), 400, "unpack it first"),
    ],
    ids=range(4),
)
def test_a_refused_file_leaves_nothing(client, tmp_path, name, content, status, cause):
    answer = put(client, name, content)
    assert (answer.status_code, cause in answer.json["error"]) == (status, True), answer.json
    assert not list(tmp_path.glob("jobs/*"))


def test_deleting_a_job_removes_its_files(client, tmp_path):
    (job := opened(client, "a.txt", PARK)).rows()
    listed = client.get("/workbench/jobs").json
    assert (listed["folder"], listed["jobs"][0]["title"]) == (str(tmp_path / "jobs"), "a.txt")
    client.delete(job.path)
    assert (client.get(job.path).status_code, list(tmp_path.glob("jobs/*"))) == (404, [])


def test_a_stored_job_of_format_3_opens(client, tmp_path):
    shutil.copytree(ROOT / "tests/fixtures/format-3/jobs", tmp_path / "jobs")
    job = Job(client, "3" * 16)
    assert [(row["saved"], row["typed"]) for row in job.rows()] == [
        ("Where is the <g1>quay</g1>?", None),
        (None, "Half a"),
        (None, None),
    ]
    assert job.file() == b"Where is the **quay**? Half a\n\nWhere is the bank?\n"
