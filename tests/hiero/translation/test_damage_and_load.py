"""Damaged parts, a folder that changes its languages, and what long or hard use must not break."""

import gc
import logging
import random
import shutil
import unicodedata
import weakref

import pytest
from lxml import etree

import hiero
from hiero.base import normal_forms
from tests.helpers import ROOT, read, write

QUICK = {"tune": {"iterations": 0}, "decode": {"beam": 4}}


@pytest.fixture
def folder(demo, tmp_path):
    return shutil.copytree(demo / "model", tmp_path / "model")


def damaged(data, choices):
    at = choices.randrange(len(data))
    yield data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]
    yield data[: data.rfind(b"\n", 0, -1) + 1]  # still whole lines
    yield bytes(len(data))
    yield data + b"\n"


def test_any_damage_to_any_part_is_one_clear_error(folder, refusal):
    parts, choices = sorted((folder / "parts").iterdir()), random.Random(0)
    assert {"classes", "source.counts", "lm"} <= {path.name.split("-")[0] for path in parts}
    for path in parts:
        for data in damaged(whole := path.read_bytes(), choices):
            path.write_bytes(data)
            assert f"{path} is cut short or damaged" in refusal("explain", folder, "Zug")
        path.write_bytes(whole)
    assert hiero.load(folder).translate("Zug") == "Train"


def test_a_damaged_stage_is_made_again(small, tmp_path, caplog):
    expected = hiero.train(small, tmp_path / "m").translate(read(tmp_path / "test.de"))
    caplog.set_level(logging.INFO, "hiero")
    for pattern in ("prepare-*/target", "extract-*/grammar", "tune-*/stage.json"):
        (path,) = (tmp_path / "m.cache/stages").glob(pattern)
        path.write_bytes(path.read_bytes().replace(b"e", b"a"))
        caplog.clear()
        assert hiero.train(small, tmp_path / "m").translate(read(tmp_path / "test.de")) == expected
        assert f"stage: {pattern.split('-')[0]}, whose cached files are damaged" in caplog.text


def corpus_of(demo, folder, names, change=lambda line: line):
    """The demo's corpus under other names, with a changed target."""
    source = shutil.copy(demo / "dev.de", folder / names[0])
    target = write(folder / names[1], *map(change, read(demo / "dev.en")))
    return {"data": {"source": source, "target": target}} | QUICK


@pytest.mark.parametrize("names", [("a.de", "a.fr"), ("source", "target")])
def test_lessons_are_set_aside_when_the_language_changes(demo, folder, tmp_path, caplog, names):
    running = hiero.load(folder)
    running.learn("Föhre", "pine")
    config = corpus_of(demo, tmp_path, names, lambda line: line[::-1])
    new = hiero.train(config, folder)
    assert "its lessons are set aside in" in caplog.text
    assert (new.lessons, new.translate("Föhre")) == ([], "Föhre")
    assert "pine" in (folder / "lessons-set-aside-1.jsonl").read_text()
    with pytest.raises(hiero.HieroError, match="trained for other languages"):
        running.learn("Mole", "pier")
    new.learn("Kai", "yauq")
    assert [one.target for one in hiero.load(folder).lessons] == ["yauq"]
    assert running.translate("Kai") == "Kai"


@pytest.mark.parametrize("names", [("a.de", "a.en-GB"), ("source", "target")])
def test_lessons_stay_while_the_languages_do(demo, folder, tmp_path, names):
    running = hiero.load(folder)
    running.learn("Föhre", "pine")
    new = hiero.train(corpus_of(demo, tmp_path, names), folder)
    running.learn("Mole", "pier")
    assert new.translate(["Föhre", "Mole"]) == ["pine", "pier"]


def test_a_lattice_of_skippable_words_is_translated(demo):
    """A search for rules that followed each path would not end."""
    model = hiero.load(demo / "model", input_format="plf")
    lattice = "(('das',0,1),('*EPS*',-1,1),),"
    assert set(model.translate(f"({lattice * 100})").lower().split()) <= {"the", "das"}


@pytest.mark.parametrize(
    ("name", "line"),
    [
        (None, "Die Züge sind teurer."),
        ("format-1/model", "der Zug"),
        ("format-2/model", "Er oft gern."),
        ("format-3/model", "der Zug"),
        ("format-3/with-guesses/cyrillic", None),
        ("format-3/with-guesses/agglutinating", None),
    ],
)
def test_a_dropped_model_is_freed_without_the_collector(demo, name, line):
    folder = ROOT / "tests/fixtures" / name if name else demo / "model"
    line = line or read(folder / "test.output")[0].split("\t")[0]
    own = [folder.with_name("features.py")] * (name == "format-3/model")
    hiero.load(folder, user_features=own).draft(line)  # compiling makes garbage of its own
    gc.collect()
    gc.disable()
    try:
        model = hiero.load(folder, user_features=own)
        model.draft(line, glossary={"Zug": "train"})
        model.translate([line] * 2)
        parts = weakref.ref(model._translator.system.parts)
        del model
        assert parts() is None
        gc.set_debug(gc.DEBUG_SAVEALL)
        gc.collect()
        assert {type(one) for one in gc.garbage if "hiero" in str(type(one))} == set()
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
        gc.enable()


def test_pictures_are_well_formed_whatever_the_input_holds(model):
    line = "der Zug a\x01b \x1b \ufffe \uffff"
    for picture in (model.explain(line).svg(), model.forest(line).svg()):
        assert "Zug" in "".join(etree.fromstring(picture.encode()).itertext())


def test_no_long_run_of_marks_is_sorted_at_once(model, monkeypatch):
    """Sorting takes quadratic time."""
    normalize, longest = unicodedata.normalize, []
    monkeypatch.setattr(
        unicodedata,
        "normalize",
        lambda form, text: longest.append(len(text)) or normalize(form, text),
    )
    assert model.draft("der Zug a" + "\u0301\u0323" * 50_000).text.startswith("the train")
    assert 0 < max(longest) < 50


@pytest.mark.parametrize("form", ["NFC", "NFD", "NFKC", "NFKD"])
def test_normal_forms_are_unicodes(form):
    text = "".join(random.Random(0).choices("aéệ한ﬁ \u0301\u0323\u1161\uff76\uff9e", k=5000))
    assert normal_forms.in_normal_form(form, text) == unicodedata.normalize(form, text)
