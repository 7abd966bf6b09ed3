"""Real software messages, with a model of their corpus. It has no network, to save time."""

import re

import pytest

import hiero
from benchmarks.catalogues import messages_of, write_emptied
from tests.helpers import read

NEGATION = re.compile(r"\b(nicht|kein\w*)\b", re.I)


def named(draft, kind):
    return [word for note in draft.notes if note.kind == kind for word in note.words]


def test_no_negation_is_invented(software):
    assert not NEGATION.search(software.translate("Open the file."))


@pytest.mark.parametrize("source", ["no branch named '%s'", "You cannot undo this action."])
def test_a_negation_is_kept(software, source):
    assert NEGATION.search(software.translate(source))


def test_a_content_word_is_translated_copied_or_named(software):
    draft = software.draft('Disable this message with "git config set advice.%s false"')
    assert re.search("set|einstell", draft.text) or named(draft, "lost") == ["set"]


def test_a_word_left_in_english_is_named(software):
    draft = software.draft("Change my password")
    assert ("my" in draft.text.lower().split()) == (named(draft, "copied") == ["my"])
    copying = software._translator.with_weights(software.weights | {"PassThrough": 99})
    draft = hiero.Model(None, None, copying).draft("Change my password")
    assert named(draft, "copied") == ["Change", "my"]


def test_lost_and_added_negations_are_named_and_lower_the_confidence(software):
    translator = software._translator
    reckless = translator.with_weights(translator.weights | {"KeyFaults": 30})
    for source, kind, word in (
        ("cannot open file", "lost", "cannot"),
        ("Read the file.", "added", "nicht"),
    ):
        bad, good = hiero.Model(None, None, reckless).draft(source), software.draft(source)
        assert bool(NEGATION.search(bad.text)) == (kind == "added") and word in named(bad, kind)
        assert not named(good, kind) and bad.confidence <= min(0.5, 0.9 * good.confidence)


def test_a_message_of_the_corpus_comes_back_with_its_place(software, shared):
    draft = software.draft("couldn't hash object from '%s'")
    assert draft.text == "Hash eines Objektes von '%s' konnte nicht erzeugt werden"
    line = int(re.fullmatch(r"exact match: git.po, line (\d+)", draft.notes[0].text)[1])
    assert "couldn't hash object" in read(shared / "data/software/train/git.po")[line - 1]


def test_a_held_out_source_is_as_any_other(software, software_folder):
    for source in read(next(software_folder.glob("model.cache/stages/prepare-*/dev.source")))[::20]:
        draft = software.draft(source)
        assert draft.notes[0].kind == "exact" and not draft.unknown_words


def test_a_near_match_keeps_what_it_shares(software):
    draft = software.draft("bad %s format: element '%s' does not start with '('")
    assert draft.text.endswith("Element '%s' fängt nicht mit '(' an")
    assert draft.notes[0].text.startswith("93% match: git.po, line ")


def test_a_catalogue_of_the_corpus_is_filled_in_as_it_was(software, shared, tmp_path):
    original = shared / "data/software/train/gtk30.po"
    write_emptied(original, tmp_path / "gtk30.po")
    software.translate_file(tmp_path / "gtk30.po", tmp_path / "filled.po")
    pairs = zip(messages_of(tmp_path / "filled.po"), messages_of(original), strict=True)
    assert [ours.source for ours, theirs in pairs if ours.targets != theirs.targets] == []


def test_the_memory_is_under_a_tenth_of_the_model(software_folder):
    sizes = {
        path.name.split("-")[0]: path.stat().st_size
        for path in software_folder.glob("model/parts/*")
    }
    assert sizes.pop("memory") < sum(sizes.values()) / 10
