"""`hiero pair`, and training on pairs of documents."""

import json
import shutil

import pytest

import hiero
from benchmarks.pairing import gold_beads, strict_counts, strict_f1
from hiero.base.lines import Lines
from hiero.training.pairing.files import file_pairs, languages_of
from tests.helpers import read, run, write
from tests.hiero.formats.office import docx
from tests.hiero.formats.office import run as word_run
from tests.hiero.formats.samples import pairs_of, put

ENGLISH = """# Travel in 2030

Take the **early train** to Oslo. It leaves at 7:15 from platform 4, and it is never late.

Run `book --now` to get a ticket. Do you have 250 crowns?

## Notes

This section about Svalbard, its 3,000 bears and its long winter nights was never translated.
"""
GERMAN = """# Reisen im Jahr 2030

Nimm den **frühen Zug** nach Oslo. Er fährt um 7:15 von Gleis 4 weiter. Und er ist nie zu spät.

Mit `book --now` bekommst du ein Billett. Hast du 250 Kronen?

## Anmerkungen
"""


@pytest.fixture
def documents(tmp_path):
    return put(tmp_path / "en/trip.md", ENGLISH), put(tmp_path / "de/trip.md", GERMAN)


def indices(pairs):
    return [(one.source_indices, one.target_indices) for one in pairs]


def test_split_and_missing_sentences_in_each_form_of_output(documents, tmp_path):
    numbers = run("pair", *documents, "--indices").stdout
    assert numbers == "[0]:[0]\n[1]:[1]\n[2]:[2, 3]\n[3]:[4]\n[4]:[5]\n[5]:[6]\n[6]:[]\n"
    said = run("pair", *(one.parent for one in documents), "--output", tmp_path / "a.tsv").stderr
    assert "6 pairs" in said
    rows = [row.split("\t") for row in read(tmp_path / "a.tsv")]
    assert rows[1][:2] == [
        "Take the **early train** to Oslo.",
        "Nimm den **frühen Zug** nach Oslo.",
    ]
    assert all(0.5 < float(row[2]) <= 1 for row in rows)
    assert pairs_of(tmp_path / "a.tsv") == [(source, target) for source, target, _ in rows]
    run("pair", *documents, "--output", tmp_path / "a.tmx")
    found = pairs_of(tmp_path / "a.tmx", languages=("de", "en"))
    assert found[1] == (
        "Nimm den <g1>frühen Zug</g1> nach Oslo.",
        "Take the <g1>early train</g1> to Oslo.",
    )
    assert found[3] == ("Mit {x1} bekommst du ein Billett.", "Run {x1} to get a ticket.")


def test_a_tmx_file_without_languages_can_be_trained_on(tmp_path):
    sides = (
        put(tmp_path / "a.docx", docx(word_run("It costs 5."))),
        write(tmp_path / "b.txt", "Es kostet 5."),
    )
    assert "lacks a language" in run("pair", *sides, "--output", tmp_path / "a.tmx").stderr
    assert pairs_of(tmp_path / "a.tmx", languages=("en", "de")) == [("It costs 5.", "Es kostet 5.")]


def test_files_with_keys_pair_by_key(tmp_path):
    source = {"a": "Open", "n_one": "a day", "n_other": "days", "gone": "Old"}
    target = {"n_one": "день", "n_few": "дня", "n_other": "дней", "a": "Открыть"}
    paths = (
        put(tmp_path / name, json.dumps(one))
        for name, one in (("en.json", source), ("ru.json", target))
    )
    assert [(one.source, one.target, one.score) for one in hiero.pair_documents(*paths)] == [
        ("Open", "Открыть", 1),
        ("a day", "день", 1),
        ("days", "дня", 1),
        ("days", "дней", 1),
        ("Old", "", 1),
    ]


def test_files_pair_by_their_names_and_else_by_what_they_share(tmp_path, caplog):
    names = {"x/a.md": "x/a.docx", "b_EN.txt": "b-de.txt", "Trip.md": "Reise.md"}
    for source, target in names.items():
        put(tmp_path / "docs" / source, ENGLISH if source == "Trip.md" else "")
        put(tmp_path / "docs/de" / target, GERMAN if source == "Trip.md" else "")
    put(tmp_path / "docs/alone.md", "Nothing")
    found = file_pairs([tmp_path / "docs"], [tmp_path / "docs/de"])
    assert found == sorted(
        (str(tmp_path / "docs" / f), str(tmp_path / "docs/de" / e)) for f, e in names.items()
    )
    assert "without a partner are left out: 1 (alone.md)" in caplog.text
    assert languages_of("res/values/strings.xml", "res/values-pt-rBR/strings.xml") == (
        None,
        "pt-BR",
    )
    assert languages_of("my-plan.en.md", "plan.de.md") == ("en", "de")


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        ([], [], []),
        (["a"], [], [((0,), ())]),
        (["", "Zug 5"], ["train 5"], [((0,), ()), ((1,), (0,))]),
    ],
)
def test_empty_files_and_lines(tmp_path, source, target, expected):
    paths = write(tmp_path / "a", *source), write(tmp_path / "b", *target)
    assert indices(hiero.pair_documents(*paths, lines=True)) == expected


def test_a_models_rules_tell_apart_what_lengths_cannot(demo, tmp_path):
    source = write(tmp_path / "a", "der Hafen.", "der Zug.", "die Brücke.", "das Boot.")
    target = write(tmp_path / "b", "the harbour.", "the train.", "the boat.")
    without, helped = (
        indices(hiero.pair_documents(source, target, lines=True, model=one))
        for one in (None, demo / "model")
    )
    assert ((1,), (1,)) in set(helped) - set(without)


def test_refusals(documents, refusal, tmp_path):
    source, target = documents
    assert "is an input" in refusal("pair", source, target, "--output", target, "--overwrite")
    assert "only one of" in refusal("pair", source, target.parent)
    assert "is paired already" in refusal(
        "pair", source, write(tmp_path / "a.po", 'msgid "a"', 'msgstr "b"')
    )
    assert "which is not supported" in refusal("pair", source, write(tmp_path / "a.rst", "Zug"))


def test_train_and_learn_take_documents(demo, small, documents, tmp_path):
    for code in ("de", "en"):
        lines = read(small.parent / f"train.{code}")
        put(tmp_path / f"old/{code}/book.md", "\n\n".join(lines))
    data = {"source": tmp_path / "old/de", "target": tmp_path / "old/en"}
    model = hiero.train(
        {"data": data, "features": [], "tune": {"iterations": 0}}, tmp_path / "model"
    )
    assert model.languages == ("de", "en")
    source, target = (read(small.parent / f"train.{code}")[5] for code in ("de", "en"))
    assert (model.draft(source).text, "book.md, line" in model.draft(source).notes[0].text) == (
        target,
        True,
    )
    pupil = shutil.copytree(demo / "model", tmp_path / "pupil")
    run("learn", pupil, "--source", documents[1], "--target", documents[0])
    assert hiero.load(pupil).translate("Hast du 250 Kronen?") == "Do you have 250 crowns?"


def test_a_real_article(shared):
    folder = shared / "data/sentence-pairs"
    found = indices(hiero.pair_documents(folder / "dev.de", folder / "dev.fr", lines=True))
    assert strict_f1(strict_counts(found, gold_beads(folder / "dev.defr"))) > 0.85


def test_a_long_missing_section_in_another_script(shared, tmp_path):
    source, target = (
        list(Lines(shared / f"data/bible/train.{code}.gz"))[:3000] for code in ("en", "hi")
    )
    paths = write(tmp_path / "a", *source), write(tmp_path / "b", *target[:1000], *target[1900:])
    found = set(indices(hiero.pair_documents(*paths, lines=True)))
    expected = {
        ((at,), () if 1000 <= at < 1900 else (at - 900 * (at >= 1900),)) for at in range(3000)
    }
    assert len(found & expected) > 0.97 * len(expected)
