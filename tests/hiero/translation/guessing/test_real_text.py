"""New words with models of real corpora."""

import re

import pytest

import hiero
from hiero.base.lines import Lines


@pytest.mark.parametrize(
    ("source", "word", "translation"),
    [
        ("Remove all packages", "packages", "Paket"),
        ("You haven't saved the file.", "haven't", "nicht"),
        ("The files are synchronized.", "synchronized", "(?i)synchronisier"),
    ],
)
def test_a_new_word_is_read_through_its_stem(software, source, word, translation):
    draft = software.draft(source)
    assert word not in draft.text and re.search(translation, draft.text)
    assert [note.words for note in draft.notes if note.kind == "guess"] == [(word,)]


@pytest.mark.parametrize(
    ("source", "compound"), [("server error", "Server(f|-F)ehler"), ("image format", "Bildformat")]
)
def test_a_compound_is_one_word(software, source, compound):
    assert re.fullmatch(compound, software.translate(source))


def test_a_new_name_stays_as_it_is_within_one_script(software):
    assert "Jennifer Miller" in software.translate("Send a message to Jennifer Miller")


def test_new_names_of_genesis_are_written_in_devanagari(shared, tmp_path):
    bible = shared / "data/bible"
    config = {
        "data": {"source": bible / "train.en.gz", "target": bible / "train.hi.gz"},
        "text": {"max_pairs": 1500},
        "features": [],
        "lm": {"classes": 0},
        "decode": {"beam": 4},
        "tune": {"iterations": 0, "max_lines": 1},
    }
    model = hiero.train(config, tmp_path / "model")
    verses = model.translate(list(Lines(bible / "genesis.en.gz"))[::10])
    assert not re.search("[A-Za-z]", "".join(verses))
    draft = model.draft("He went to Havilah.")
    (note,) = (note for note in draft.notes if note.kind == "guess")
    assert re.fullmatch('"Havilah" is new: "ह.*ल.*" is a guess at its spelling', note.text)
