"""A translator's whole job, in a folder whose name is not ASCII.

These run on any system, and `under-wine` runs them on Windows' Python.
"""

import json
import shutil
import subprocess
import sys
import urllib.request

import docx
import pytest

import hiero
from tests.helpers import Server, read, run, write

SOURCE, TARGET = "Ich möchte ein kleines Zimmer buchen.", "I would like to book a small room."


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """The demo's folder. The temporary folder's name has letters that no code page has all of."""
    folder = tmp_path_factory.mktemp("job") / "Übung"
    (temporary := folder.with_name("Zwischen ablage Жλ")).mkdir()
    settings = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(temporary))
    assert "test BLEU" in run("demo", "--output", folder, env=settings).stdout
    return folder


@pytest.fixture
def folder(home, tmp_path):
    return shutil.copytree(home / "model", tmp_path / "Modell Жλ")


def test_lines_come_back_in_utf8(folder):
    done = run("translate", folder, stdin=f"{SOURCE}\r\nÖl\r\n")
    assert done.stdout.splitlines() == [TARGET, "Öl"]


def test_a_po_file_is_filled_in(folder, tmp_path):
    job = write(tmp_path / "Aufträge.po", f'msgid "{SOURCE}"', 'msgstr ""')
    run("translate", folder, job, "--output", tmp_path / "gefüllt.po")
    assert f'msgstr "{TARGET}"' in read(tmp_path / "gefüllt.po")


def test_a_word_file_is_translated(folder, tmp_path):
    document = docx.Document()
    document.add_paragraph(SOURCE)
    document.save(tmp_path / "Prüfung.docx")
    run("translate", folder, tmp_path / "Prüfung.docx", "--output", tmp_path / "Übersetzt.docx")
    assert docx.Document(tmp_path / "Übersetzt.docx").paragraphs[0].text == TARGET


def test_an_open_model_sees_what_another_process_teaches_and_forgets(folder, tmp_path):
    model = hiero.load(folder)
    run("learn", folder, "--corpus", write(tmp_path / "Föhre.txt", "Föhre ||| pine"))
    assert model.translate("Föhre") == "pine"
    run("forget", folder, 1)
    assert model.translate("Föhre") == "Föhre"


def test_the_server_translates(folder, tmp_path):
    with Server(folder, "--jobs", tmp_path / "Aufträge") as server:
        body, headers = json.dumps({"q": SOURCE}).encode(), {"Content-Type": "application/json"}
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(urllib.request.Request(f"{server.url}translate", body, headers)) as answer:
            assert json.load(answer)["translatedText"] == TARGET
        with opener.open(f"{server.url}health") as answer:
            assert answer.status == 200


def test_a_model_that_is_open_can_be_trained_again(home, folder):
    shutil.copytree(home / "model.cache", folder.with_name(f"{folder.name}.cache"))
    old = hiero.load(folder)
    run("train", home / "demo.toml", "--output", folder, "--set", "extract.max_rules=5")
    assert old.translate(SOURCE) == hiero.load(folder).translate(SOURCE) == TARGET
    run("clean", folder)
    assert not folder.with_name(f"{folder.name}.cache").exists()


def test_a_network_is_trained_and_used(home, tmp_path):
    data = {"source": home / "train.de", "target": home / "train.en"}
    config = {"data": data, "neural": {"epochs": 2, "width": 64}, "tune": {"iterations": 1}}
    assert hiero.train(config, tmp_path / "m").translate(SOURCE) == TARGET
    assert list(tmp_path.glob("m.cache/stages/retune-*"))


def test_ctrl_c_ends_a_command_that_waits(folder, tmp_path):
    """The command signals itself, since Windows sends Ctrl-C only within a console."""
    script = """if True:
        import os, signal, sys, threading, time
        from hiero.cli.main import main

        def press(flag=sys.argv.pop()):
            while not os.path.exists(flag):
                time.sleep(0.05)
            signal.raise_signal(signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
        threading.Thread(target=press, daemon=True).start()
        main()
    """
    command = [sys.executable, "-c", script, "translate", folder, tmp_path / "pressed"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(b"Zug\n")
        process.stdin.flush()
        assert process.stdout.readline().strip() == b"Train"
        (tmp_path / "pressed").touch()
        assert process.wait(60) == 130
