"""What translation tools ask of the server, and who may ask."""

import errno
import io
import json
import shutil

import pytest

from hiero.base.errors import HieroError
from hiero.serve import create_app
from tests.helpers import write

PARK, SITE = "Wo ist der Park?", "https://tool.example"
LESSON = {"q": "Wo ist der Kai?", "s": "Where is the quay?"}


def relabelled(folder, target, **languages):
    manifest = json.loads((shutil.copytree(folder, target) / "model.json").read_text())
    manifest["text"] |= languages
    write(target / "model.json", json.dumps(manifest))
    return target


@pytest.fixture(scope="module")
def client(demo):
    return create_app(demo / "model", 65536).test_client()


def test_weblates_check_passes_but_no_other_text_of_a_wrong_pair(client):
    check = {"q": ["test"], "source": "en", "target": "de"}
    assert client.post("/translate", json=check).json["translatedText"] == ["test"]
    assert client.post("/translate", json=check | {"q": ["tests"]}).status_code == 400


def test_the_limit_counts_text_and_not_its_escaping(client):
    body = json.dumps({"q": ["港はどこ。" * 120] * 20, "source": "de", "target": "en"})
    answer = client.post("/translate", data=body, content_type="application/json")
    assert (len(body) > 65536, len(answer.json["translatedText"])) == (True, 20)


def test_settings(client):
    settings = client.get("/frontend/settings").json
    assert (settings["charLimit"], settings["keyRequired"]) == (65536, False)
    assert {".docx", ".po"} <= set(settings["supportedFilesFormat"])


def test_a_file_goes_there_and_back(client):
    form = {"file": (io.BytesIO(f"# {PARK}\n".encode()), "Wege ü.md"), "source": "de"}
    url = client.post("/translate_file", data=form | {"target": "en"}).json["translatedFileUrl"]
    assert client.get(url).data == b"# Where is the park?\n"
    assert client.get("/download_file/0.md").status_code == 404


def test_several_models_are_chosen_by_their_languages(demo, tmp_path):
    other = relabelled(demo / "model", tmp_path / "other", target_language="en-GB")
    client = create_app(demo / "model", 1000, others={other: {"Park": "green"}}).test_client()
    assert client.get("/languages").json[0]["targets"] == ["en", "en-GB"]
    found = [
        client.post("/translate", json={"q": PARK, "source": "de", "target": target}).json
        for target in ("en", "en-GB")
    ]
    assert [one["translatedText"].split()[-1] for one in found] == ["park?", "green?"]
    with pytest.raises(HieroError, match="both translate de to en"):
        create_app(demo / "model", 1000, others={relabelled(demo / "model", tmp_path / "b"): None})


def test_a_region_is_listed_with_its_bare_code(demo, tmp_path):
    folder = relabelled(demo / "model", tmp_path / "model", source_language="de-DE")
    listed = create_app(folder, 1000).test_client().get("/languages").json
    assert [one["code"] for one in listed if one["targets"] == ["en"]] == ["de-DE", "de"]


def test_origins_may_translate_by_a_flag_and_never_teach(client, folder):
    def allowed(client, path, origin=SITE):
        answer = client.post(path, json=LESSON, headers={"Origin": origin})
        return answer.status_code, answer.headers.get("Access-Control-Allow-Origin")

    assert allowed(client, "/translate") == (200, None)
    client = create_app(folder, 1000, learn=True, origins=[SITE]).test_client()
    assert allowed(client, "/translate") == (200, SITE)
    assert allowed(client, "/translate", "https://other.example") == (200, None)
    assert allowed(client, "/suggest") == (403, None)
    assert client.get("/workbench/jobs", headers={"Origin": SITE}).status_code == 403
    asked = client.options("/translate", headers={"Origin": SITE})
    assert "Content-Type" in asked.headers["Access-Control-Allow-Headers"]


def test_a_key_guards_all_that_uses_a_model_or_a_job(folder):
    client = create_app(folder, 1000, learn=True, api_key="sesame").test_client()
    for path in ("/translate", "/detect", "/explain", "/suggest"):
        keys = ({}, {"api_key": "other"}, {"api_key": "sesame"})
        assert [client.post(path, json=LESSON | key).status_code for key in keys] == [400, 403, 200]
    form = {"file": (io.BytesIO(b"Park"), "a.txt")}
    assert client.post("/translate_file", data=form).status_code == 400
    assert client.get(f"/?q={PARK}").status_code == client.get("/workbench/jobs").status_code == 400
    assert client.get("/workbench/jobs", headers={"Authorization": "Bearer sesame"}).json["folder"]
    assert client.get("/health").status_code == client.get("/languages").status_code == 200


def test_damaged_lessons_are_the_servers_fault(folder):
    client = create_app(folder, 1000, learn=True).test_client()
    client.post("/suggest", json=LESSON)
    with (folder / "lessons.jsonl").open("a") as file:
        file.write("{not json\n")
    assert client.post("/translate", json={"q": PARK}).status_code == 500
    answer = client.get("/health")
    assert (answer.status_code, "lessons.jsonl" in answer.json["error"]) == (503, True)


def test_a_read_only_disk_is_the_servers_fault(folder, monkeypatch):
    client = create_app(folder, 1000, learn=True).test_client()

    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr("filelock.FileLock.acquire", refuse)  # modes do not stop the root user
    assert client.post("/suggest", json=LESSON).status_code == 500
    assert client.get("/health").status_code == 503
    monkeypatch.undo()
    assert client.get("/health").json == {"status": "ok"}
