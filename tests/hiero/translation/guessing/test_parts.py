"""A source language whose rare words are cut into parts."""

import shutil

import pytest

import hiero
from tests.hiero.translation.guessing import corpora

SOURCE, TARGET = corpora.verb("ni", "sha", list(corpora.STEMS)[-1])
WORD = SOURCE[:-1]


@pytest.fixture(scope="module")
def model(folder_of):
    return hiero.load(folder_of("agglutinating"))


def test_new_forms_are_translated_by_their_parts(model):
    pairs = [corpora.verb("ni", "sha", stem) for stem in list(corpora.STEMS)[50:]]
    found = model.translate([source for source, _ in pairs])
    assert sum(one == target for one, (_, target) in zip(found, pairs, strict=True)) >= 60


def test_only_a_rich_source_is_cut(folder_of):
    assert list(folder_of("agglutinating").glob("parts/word_parts-*"))
    assert not list(folder_of("compounding").glob("parts/word_parts-*"))


def test_drafts_and_explanations_speak_of_the_whole_word(model):
    draft, explanation = model.draft(SOURCE), model.explain(SOURCE)
    assert draft.unknown_words == (WORD,)
    assert {word for note in draft.notes if note.kind != "added" for word in note.words} == {WORD}
    assert explanation.source == SOURCE and explanation.guesses[0].startswith(f'"{WORD}" is new')
    assert "".join(explanation.translation.source).replace("+", "") == SOURCE


def test_a_word_is_copied_whole_or_not_at_all(model):
    for one in model.decode("nishaqxqx.", kbest=50):
        assert all("q" not in word or word == "nishaqxqx" for word in one.words)
    assert model.translate("nishaqxqx.")


@pytest.mark.parametrize(
    "text", ["%(nishaba)s", "12345", "https://example.org/nishaba", "<i>7</i>"]
)
def test_verbatim_text_is_never_cut(model, text):
    assert text in model.translate(f"{WORD} {text}")


def test_a_long_line_is_never_parted_inside_a_word(model):
    assert len(model.translate(" ".join(["nishaqxqx"] * 70)).split()) >= 70


def test_the_rules_of_a_cut_word_are_found_by_the_word(model):
    source, target = corpora.verb("ni", "sha", next(iter(corpora.STEMS)))
    assert target[:-1] in [" ".join(rule.target) for _, rule in model.rules(source[:-1])]


def test_a_lesson_teaches_the_whole_word(folder_of, tmp_path):
    model = hiero.load(shutil.copytree(folder_of("agglutinating"), tmp_path / "model"))
    model.learn(SOURCE, "Farewell.")
    draft = model.draft(f"{WORD}!")
    assert (draft.text, draft.unknown_words) == ("Farewell!", ())
