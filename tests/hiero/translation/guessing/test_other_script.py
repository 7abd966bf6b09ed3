"""Names and terms, from English into a made-up Ukrainian."""

import shutil

import pytest

import hiero
from hiero.models.words.letter_learning import train_letter_model
from hiero.models.words.mining import MinedPair
from hiero.translation.guessing.transliterator import Transliterator
from tests.helpers import run, write
from tests.hiero.translation.guessing import corpora

CREATE, TERM = "Could not create the folder", {"folder": "тека"}


@pytest.fixture(scope="module")
def model(folder_of):
    return hiero.load(folder_of("cyrillic"))


@pytest.mark.parametrize("name", corpora.NAMES[-5:])
def test_a_new_name_is_transliterated_and_marked(model, name):
    spelling, draft = (
        name.lower().translate(corpora.CYRILLIC).title(),
        model.draft(f"I see {name}."),
    )
    assert draft.text == f"Я бачу {spelling}."
    assert [note.text for note in draft.notes] == [
        f'"{name}" is new: "{spelling}" is a guess at its spelling'
    ]
    assert (7, 7 + len(spelling)) in draft.doubtful


def test_a_name_that_the_corpus_spells_is_spelt_so(model):
    assert model.translate("Here is Mark.").endswith(" Івана.")


def test_an_accent_that_no_name_had_is_read_past(model):
    assert model.translate("I see Bénito.") == "Я бачу Беніто."


@pytest.mark.parametrize("text", ["Київ", "東京", "a" * 200, "x86", "https://example.org/Benito"])
def test_what_cannot_be_spelt_out_is_copied(model, text):
    assert text in model.translate(f"I see {text}")


def test_the_language_model_chooses_among_spellings(tmp_path):
    pairs = corpora.cyrillic()
    pairs[:30] = [(source, target.replace("і", "и")) for source, target in pairs[:30]]
    for text in ("Я бачу Беніто.", "Я бачу Бенито."):
        more = write(tmp_path / "more", text, text)
        model = corpora.train(tmp_path, pairs, data={"monolingual": more})
        assert model.translate("I see Benito.") == text


def test_a_term_takes_the_form_that_the_sentence_needs(model):
    draft = model.draft(CREATE, glossary=TERM)
    assert draft.text == "Не вдалося створити теку"
    assert "term" not in [note.kind for note in draft.notes]
    assert model.translate("Here is a folder.", glossary=TERM) == "Ось тека."


def test_a_term_that_overrules_the_corpus_takes_its_own_forms(model):
    assert model.translate(CREATE, glossary={"folder": "вкладка"}).endswith(" вкладку")


def test_a_term_without_forms_is_written_as_listed(model):
    assert model.translate(CREATE, glossary={"folder": "каталог"}).endswith(" каталог")


def test_exact_terms_are_written_as_listed(folder_of, tmp_path):
    folder, terms = folder_of("cyrillic"), write(tmp_path / "terms.tsv", "folder\tтека")
    assert hiero.load(folder, exact_terms=True).translate(CREATE, glossary=TERM).endswith(" тека")
    printed = run("translate", folder, "--glossary", terms, "--exact-terms", stdin=CREATE).stdout
    assert printed.endswith(" тека\n")


@pytest.mark.parametrize("role", ["words", "letters", "letter_lm"])
def test_a_file_that_is_cut_short_is_named(folder_of, tmp_path, role):
    folder = shutil.copytree(folder_of("cyrillic"), tmp_path / "model")
    (path,) = folder.glob(f"parts/{role}-*")
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(hiero.HieroError, match=path.name):
        hiero.load(folder)


def test_a_spelling_is_found_though_the_ten_best_begin_with_a_vowel_sign(tmp_path):
    def pair(source, target):
        return MinedPair(source, target, [(at, at) for at in range(len(source))])

    signs = [pair("ya", chr(code) + last) for code in range(0x93E, 0x941) for last in "खगघचछ"]
    train_letter_model([*signs * 5, pair("kyk", "कयक")], tmp_path / "letters", tmp_path / "lm")
    letters = Transliterator(str(tmp_path / "letters"), str(tmp_path / "lm"))
    spellings = letters.spellings("ya")
    assert max(spellings, key=spellings.get)[0] == "य"
