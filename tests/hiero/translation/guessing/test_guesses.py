"""New words through their relatives, compounds, and names in one script."""

import shutil

import pytest

import hiero
from hiero.base.workers import Workers
from hiero.text.corpus.dev_set import read_dev_set
from hiero.training.tune.loop import _DevRuns
from hiero.training.tune.statistics import CLOSEST_LENGTH, TOTALS
from tests.helpers import write
from tests.hiero.translation.guessing import corpora

NOUN, TRANSLATION = list(corpora.NOUNS.items())[-1]
OTHER, ITS_TRANSLATION = next(iter(corpora.NOUNS.items()))
COMPOUND = f"{ITS_TRANSLATION}s{TRANSLATION.lower()}"


@pytest.fixture(scope="module")
def model(folder_of):
    return hiero.load(folder_of("compounding"))


def marked(draft):
    return [draft.text[start:end] for start, end in draft.doubtful]


def test_a_new_form_is_translated_through_its_stem_and_marked(model):
    draft = model.draft(f"We see the {NOUN}s.")
    assert draft.text.split()[-1] in (f"{TRANSLATION}.", f"{TRANSLATION}n.")
    (note,) = draft.notes
    assert (note.kind, note.words, draft.unknown_words) == ("guess", *[(f"{NOUN}s",)] * 2)
    assert f'a guess from "{NOUN}"' in note.text
    assert draft.text.split()[-1][:-1] in marked(draft)
    assert draft.confidence < model.draft(f"We see the {NOUN}.").confidence


def test_a_form_that_the_corpus_lacks_is_written_as_its_like_are(model):
    word, translation = list(corpora.ADJECTIVES.items())[-1]
    assert model.translate(f"It is un{word}.") == f"Es ist un{translation}."


def test_a_name_is_copied_though_it_looks_like_a_known_word(model):
    name = f"{NOUN.title()}ni"
    draft = model.draft(f"We see {name}.")
    assert (draft.text, draft.unknown_words) == (f"Wir sehen {name}.", (name,))


def test_a_word_without_a_close_relative_is_copied(model):
    assert model.translate("We see the xyzzyba.").endswith(" xyzzyba.")


def test_a_new_compound_is_joined_as_the_corpus_joins_them_and_marked(model):
    draft = model.draft(f"We see the {OTHER} {NOUN}.")
    assert draft.text == f"Wir sehen das {COMPOUND}."
    assert COMPOUND in marked(draft)
    assert [note.words for note in draft.notes if note.kind == "guess"] == [(COMPOUND,)]


def test_new_names_are_never_joined(model):
    assert model.translate("We see the Jennifer Miller.").endswith(" Jennifer Miller.")


def test_a_term_is_never_joined(model):
    found = model.translate(f"We see the {OTHER} {NOUN}.", glossary={NOUN: "Ding"})
    assert found.endswith(" Ding.")


@pytest.mark.parametrize("text", ["%s", "{name}", "12", "https://example.org/a", "<b>12</b>"])
def test_verbatim_text_is_neither_guessed_nor_joined(model, text):
    assert f" {text}" in model.translate(f"We see the {OTHER} {text} {NOUN}s.")


def test_explain_tells_of_a_guess_and_its_scores_add_up(model):
    explanation = model.explain(f"We see the {NOUN}s.")
    (note,) = explanation.guesses
    assert note in str(explanation) and "is a guess from" in explanation.html()
    assert sum(step.values.get("Borrowed", 0) for step in explanation.steps) == 1
    total = sum(step.score for step in explanation.steps) + sum(explanation.whole_sentence.values())
    assert total == pytest.approx(explanation.translation.score)


def test_a_lesson_ends_the_guessing(folder_of, tmp_path):
    model = hiero.load(shutil.copytree(folder_of("compounding"), tmp_path / "model"))
    model.learn(f"We see the {NOUN}s.", "Wir sehen die Dinge.")
    draft = model.draft(f"It is the {NOUN}s.")
    assert "Dinge" in draft.text and not draft.unknown_words


def test_tokenised_text_gets_compounds_too(tmp_path):
    pairs = [
        tuple(side.lower().replace(".", " .") for side in one) for one in corpora.compounding()
    ]
    model = corpora.train(tmp_path, pairs, text={"tokenized": True})
    draft = model.draft(f"we see the {OTHER} {NOUN} .")
    assert (
        draft.text
        == f"wir sehen das {COMPOUND.lower()} ."
        == model.translate(f"we see the {OTHER} {NOUN} .")
    )
    assert COMPOUND.lower() in marked(draft)


def test_guesses_can_be_turned_off(tmp_path):
    model = corpora.train(tmp_path, corpora.compounding(), model={"guesses": False})
    assert model.translate(f"We see the {NOUN}s.").endswith(f" {NOUN}s.")
    assert "Borrowed" not in model.weights


def test_tuning_does_not_take_the_parts_of_a_compound_for_too_many_words(model, tmp_path):
    sources = [f"We see the {OTHER} {NOUN}.", f"We see the {OTHER}.", f"We see the {NOUN}."]
    files = write(tmp_path / "f", *sources), write(tmp_path / "e", *model.translate(sources))
    dev, weights = read_dev_set(files[0], [files[1]]), model.weights
    with Workers(hiero.Resources(threads=1)) as workers:
        runs = _DevRuns(model._translator, dev, list(weights), hiero.TuneSettings(), workers)
        assert runs.run(weights, 1)[0] == pytest.approx(100)
    totals = runs.pool().statistics.sum(axis=0)
    assert (totals[TOTALS], totals[CLOSEST_LENGTH]) == pytest.approx((16, 16))
