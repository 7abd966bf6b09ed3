import shutil

import pytest

import hiero
from hiero.base.lines import Lines
from hiero.formats.po.reading import parse_po
from hiero.models.memory.plurals import inflected
from hiero.serve import create_app
from hiero.text.corpus.dev_set import DevSet
from tests.helpers import read, run, without_checksums, write
from tests.hiero.formats.samples import HEADER, po, put, tmx, xliff_1, xliff_2

FILLER = [(f"Haus {word}", f"house {word}") for word in ("alpha", "beta", "gamma", "delta")]
UKRAINIAN = HEADER.replace("Language: en", "Language: uk") + (
    '"Plural-Forms: nplurals=3; plural=n%10==1 && n%100!=11 ? 0 : '
    'n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2;\\n"\n'
)


def entry(source, target="", context=None, flags=None):
    lines = [f"#, {flags}"] * bool(flags) + [f'msgctxt "{context}"'] * bool(context)
    return "\n".join(["", *lines, f'msgid "{source}"', f'msgstr "{target}"', ""])


def plural(one, many, *forms):
    targets = "".join(f'msgstr[{at}] "{text}"\n' for at, text in enumerate(forms or ["", "", ""]))
    return f'\n#, c-format\nmsgid "{one}"\nmsgid_plural "{many}"\n{targets}'


def filled(model, folder, text, name="job.po", **options):
    """Each message's translations, and the drafted file."""
    output = folder / "filled.po"
    drafted = model.translate_file(put(folder / name, text), output, overwrite=True, **options)
    return [one.targets for one in parse_po("", list(Lines(output))).messages], drafted


def kinds(draft):
    return [note.kind for note in draft.notes]


def test_every_pair_comes_back_with_its_place_even_if_held_out_or_too_long(trained, tmp_path):
    pairs = [(f"Wort{'e' * at} hier", f"an odd {'x' * at}y  rendering") for at in range(30)]
    pairs.append((" ".join(["lang"] * 300), " ".join(["long", "winded"] * 200)))
    model = trained({"old.po": po(pairs)})
    assert len(read(next(tmp_path.glob("model.cache/stages/prepare-*/dev.source")))) == 3
    assert model.translate([source for source, _ in pairs]) == [target for _, target in pairs]
    for at, (source, target) in enumerate(pairs):
        note = hiero.Note("exact", f"exact match: old.po, line {6 + 3 * at}")
        assert model.draft(f" {source}") == hiero.Draft(f" {target}", 1.0, notes=(note,))


def test_the_memory_can_be_turned_off(trained, tmp_path):
    pairs = [*FILLER, ("Haus " * 120, "a long story")]
    assert trained({"a.po": po(pairs)}).translate(pairs[-1][0].strip()) == "a long story"
    without = hiero.load(tmp_path / "model", memory=False)
    assert "story" not in without.translate(pairs[-1][0])
    assert (
        "story"
        not in run("translate", tmp_path / "model", "--no-memory", stdin=pairs[-1][0]).stdout
    )
    without.learn("Haus", "a lesson")
    assert without.translate("Haus") == "a lesson"
    assert "story" not in trained({}, model={"memory": False}).translate(pairs[-1][0])
    assert not list(tmp_path.glob("model/parts/memory-*"))


def test_context_decides_and_then_the_file_the_date_and_the_count(trained, tmp_path):
    def dated(year):
        return f'{HEADER}"PO-Revision-Date: {year}-05-01 12:00+0200\\n"\n'

    model = trained(
        {
            "a.po": po(FILLER) + entry("Bank", "bench", "park") + entry("Bank", "bank", "city"),
            "b.po": po([("Zug", "draught"), ("Schloss", "lock")], dated(2031)),
            "c.po": po([("Zug", "train"), ("Schloss", "castle")], dated(2030)),
            "d.tmx": tmx([("Ball", "ball"), ("Ball", "ball"), ("Ball", "dance")]),
        }
    )
    job = HEADER + "".join(entry("Bank", "", name) for name in ("city", "park", "river"))
    targets, drafted = filled(model, tmp_path, job + entry("Zug") + entry("Ball"))
    assert targets == [["bank"], ["bench"], ["bank"], ["draught"], ["ball"]]
    city, _, river, _, ball = (draft for _, draft in drafted.drafts)
    assert city.confidence == 1 > river.confidence and ball.confidence == pytest.approx(2 / 3, 0.01)
    assert 'also translated as "bench" (a.po, line 19)' in city.notes[0].text
    assert 'but with the context "city"' in river.notes[0].text
    assert filled(model, tmp_path, HEADER + entry("Schloss"), "c.po")[0] == [["castle"]]


def test_the_newest_unit_of_a_tmx_file_wins(trained):
    text = tmx([("Zug", "new"), ("Zug", "old"), ("Zug", "old"), *FILLER])
    text = text.replace("<tu>", '<tu changedate="20310102T000000Z">', 1)
    model = trained({"a.tmx": text.replace("<tu>", '<tu creationdate="20290102T000000Z">')})
    assert model.translate("Zug") == "new"


def test_an_entry_keeps_its_line_breaks_unless_a_lesson_has_corrected_it(trained, tmp_path):
    source, target = r"Haus eins\n  Haus zwei\n", r"house one\n   house two\n"
    model = trained(
        {"a.po": po([*FILLER, ("Haus eins", "first house"), (source, target), ("Hof", r"a\nyard")])}
    )
    job = HEADER + entry(source) + entry("Hof")
    assert filled(model, tmp_path, job)[0] == [["house one\n   house two\n"], ["a\nyard"]]
    assert model.translate("Hof") == "a yard"
    model.translate_file(write(tmp_path / "job.txt", "Hof"), tmp_path / "out.txt")
    assert read(tmp_path / "out.txt") == ["a yard"]
    assert model.translate("Haus eins") == "first house"
    model.learn("Haus zwei", "second home")
    assert filled(model, tmp_path, job)[0][0][0].endswith("\n  second home\n")


def test_a_match_that_would_break_a_document_is_not_used(trained, tmp_path):
    unit = '<trans-unit><source>Hof</source><target>yard <x id="1"/></target></trans-unit>'
    model = trained({"a.po": po([*FILLER, ("Haus %s", "the house")]), "b.xlf": xliff_1(unit)})
    assert "%s" in filled(model, tmp_path, HEADER + entry("Haus %s", flags="c-format"))[0][0][0]
    assert model.translate("Hof") == "yard"


def test_a_glossary_overrules_the_corpus_and_a_lesson_the_glossary(pupil, demo):
    source = next(line for line in read(demo / "train.de") if "Hafen" in line)
    assert kinds(pupil.draft(source, glossary={"Hafen": "harbours"})) == ["exact"]
    forced = pupil.draft(source, glossary={"Hafen": "port"})
    assert forced.text == pupil.translate(source).replace("harbour", "port")
    pupil.learn(source, "The haven.")
    taught = pupil.draft(source, glossary={"Hafen": "port"})
    assert (taught.text, kinds(taught)) == ("The haven.", ["exact", "term"])
    assert taught.notes[0].text == "exact match: lesson 1"
    assert "also translated as" in pupil.draft(source).notes[0].text
    assert taught.notes[1].words == ("Hafen",) and taught.confidence < 1


def test_an_exact_match_with_other_numbers_gets_notes(pupil):
    pupil.learn(["Gleis 3", "1.000 Züge"], ["Platform 4", "1,000 trains"])
    draft = pupil.draft("Gleis 3")
    assert [(note.kind, note.words) for note in draft.notes[1:]] == [
        ("lost", ("3",)),
        ("added", ("4",)),
    ]
    assert draft.confidence < 0.35 and kinds(pupil.draft("1.000 Züge")) == ["exact"]


def test_the_rules_still_explain_a_sentence_of_the_corpus(model, demo):
    source = next(line for line in read(demo / "train.de") if line.startswith("Wo ist der"))
    explanation = model.explain(source)
    assert (
        len(model.decode(source, 3)) > 1
        and len(explanation.steps) > 1 < model.forest(source).count()
    )
    assert explanation.matches[0].startswith("exact match: train.de, line ")
    assert (
        explanation.matches[0] in str(explanation) and explanation.matches[0] in explanation.html()
    )


def test_tuning_never_sees_its_references(trained, tmp_path):
    pairs = [
        (f"das Haus ist heute sehr {'g' * at}ut", f"it is {'f' * at}ine") for at in range(1, 31)
    ]
    reader = trained({"a.po": po(pairs)})._translator.reader
    held = read(next(tmp_path.glob("model.cache/stages/prepare-*/dev.source")))
    sources = [source for source, _ in pairs]
    for source, segment in zip(sources, reader.read_dev(DevSet("", sources, [])), strict=True):
        (sentence,) = segment.sentences
        assert sentence.near and not sentence.exact
        assert not {match.source for match in sentence.near} & {source, *held}


def test_an_experiment_counts_exact_matches(small, tmp_path):
    for side in ("de", "en"):
        write(
            tmp_path / f"test.{side}",
            *read(tmp_path / f"test.{side}"),
            *read(tmp_path / f"train.{side}")[:3],
        )
    systems = [{"name": "on"}, {"name": "off", "model": {"memory": False}}]
    overrides = {"system": systems, "experiment": {"seeds": [1]}, "tune": {"iterations": 0}}
    results = hiero.run_experiment(small, tmp_path / "study", overrides=overrides)
    assert [result.exact_matches for result in results] == [3, None]
    assert "exact matches" in read(tmp_path / "study/results.md")[0]


def test_lessons_under_two_contexts_are_each_their_own(pupil, tmp_path):
    revised = HEADER + entry("Offen", "Open", "verb") + entry("Offen", "Opened", "state")
    run("learn", tmp_path / "model", "--corpus", put(tmp_path / "revised.po", revised))
    job = (
        HEADER + entry("Offen", "", "verb") + entry("Offen", "", "state") + entry("Offen", "", "x")
    )
    targets, drafted = filled(pupil, tmp_path, job)
    assert targets == [["Open"], ["Opened"], ["Opened"]]
    assert [draft.confidence for _, draft in drafted.drafts] == [1, 1, 0.9]
    assert run("lessons", tmp_path / "model").stdout.splitlines()[0].endswith("\tOpen\tverb\t")


@pytest.mark.parametrize("way", ["corpus", "lessons"])
def test_each_plural_form_is_its_own_also_in_new_messages(trained, tmp_path, way):
    shown = UKRAINIAN + plural("%d file(s)", "%d file(s)", "%d файл", "%d файли", "%d файлів")
    pairs = [("deleted", "видалено"), ("files", "файлів"), ("file", "файл"), ("yes", "так")]
    files = {"a.po": po(pairs * 3, UKRAINIAN)} | ({"b.po": shown} if way == "corpus" else {})
    dev = {"dev_corpus": put(tmp_path / "dev.po", po(pairs, UKRAINIAN))}
    model = trained(files, data=dev)
    if way == "lessons":
        run("learn", tmp_path / "model", "--corpus", put(tmp_path / "revised.po", shown))
    job = (
        UKRAINIAN
        + plural("%d file(s)", "%d file(s)")
        + plural("deleted %d file", "deleted %d files")
    )
    forms = ["%d файл", "%d файли", "%d файлів"]
    assert filled(model, tmp_path, job)[0] == [forms, [f"видалено {form}" for form in forms]]


def test_one_odd_message_does_not_decide_a_words_plural_form():
    paradigms = [
        ["рядка", "рядків", "рядків"],
        ["рядок", "рядки", "рядків"],
        ["рядки", "рядки", "рядків"],
    ]
    assert inflected("рядків: %d нових Рядків тут", 1, paradigms) == "рядків: %d нових Рядки тут"


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("ordered %u objects, expected %<PRIu32>", "%u Objekte geordnet, %<PRIu32> erwartet."),
        ("%s has %d parts", "%2$d parts in %1$s"),
    ],
)
def test_a_taught_format_string_comes_back_as_taught(pupil, tmp_path, source, target):
    pupil.learn(source, target)
    targets, drafted = filled(pupil, tmp_path, HEADER + entry(source, flags="c-format"))
    assert (targets, drafted.drafts[0][1].confidence) == ([[target]], 1)


def test_a_list_item_is_recalled_with_its_own_number(pupil):
    pupil.learn("1. Wo ist der Leuchtturm?", "1. Which way to the LIGHT?")
    assert pupil.translate(["2. Wo ist der Leuchtturm?", "Wo ist der Leuchtturm?"]) == [
        "2. Which way to the LIGHT?",
        "Which way to the LIGHT?",
    ]


def test_fuzzy_entries_get_a_hint_and_are_redone_on_request(demo, tmp_path):
    text = (
        HEADER
        + entry("Wo ist der Park?", r"Where is\nthe zoo?", flags="fuzzy")
        + entry("Zug", "mine")
    )
    job, new, again = put(tmp_path / "job.po", text), tmp_path / "new.po", tmp_path / "again.po"
    said = run("translate", demo / "model", job, "--output", new).stderr
    assert new.read_text() == text and "left alone: 1; --redo-fuzzy" in said
    said = run(
        "translate", demo / "model", job, "--output", new, "--overwrite", "--redo-fuzzy"
    ).stderr
    assert "1 translated, 1 left as they were" in said and "--redo-fuzzy" not in said
    assert r'# replaced by hiero-mt: "Where is\nthe zoo?"' in read(new)
    assert '#, fuzzy\nmsgid "Wo ist der Park?"\nmsgstr "Where is the park?"' in new.read_text()
    hiero.load(demo / "model").translate_file(new, again, redo_fuzzy=True)
    assert again.read_text() == new.read_text()


@pytest.mark.parametrize(
    "text",
    [
        xliff_1(
            '<trans-unit id="1"><source>Wo ist der Park?</source>'
            '<target state="needs-review-translation">The <g id="1">zoo</g>?</target></trans-unit>'
            '<trans-unit id="2"><source>Zug</source><target state="final">mine</target>'
            "</trans-unit>"
        ),
        xliff_2(
            '<unit id="1"><segment state="initial"><source>Wo ist der Park?</source>'
            '<target>The <pc id="1">zoo</pc>?</target></segment></unit><unit id="2">'
            '<segment state="final"><source>Zug</source><target>mine</target></segment></unit>'
        ),
    ],
    ids=["1.2", "2"],
)
def test_xliff_segments_that_need_review_are_redone_on_request(model, tmp_path, text):
    job, new = put(tmp_path / "job.xlf", text), tmp_path / "new.xlf"
    assert model.translate_file(job, tmp_path / "same.xlf").unreviewed == 1
    drafted = model.translate_file(job, new, redo_fuzzy=True)
    assert (len(drafted.drafts), drafted.kept, drafted.unreviewed) == (1, 1, 0)
    for part in (
        ">Where is the park?<",
        ">mine<",
        "hiero-mt: The &lt;g1&gt;zoo",
        " match: train.de",
    ):
        assert part in new.read_text()


def test_the_server_gives_the_notes(demo):
    client, source = create_app(demo / "model", 10_000).test_client(), read(demo / "train.de")[0]
    answer = client.post("/translate", json={"q": [source]}).json
    note = {"kind": "exact", "text": "exact match: train.de, line 1", "words": []}
    assert answer["notes"] == [[note]]
    rented = next(line for line in read(demo / "train.de") if "mieten" in line)
    assert client.post("/translate", json={"q": rented, "alternatives": 1}).json["alternatives"]
    assert note["text"] in client.post("/", data={"q": source}).text


@pytest.mark.parametrize("role", ["memory", "lexicon"])
@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:99] + b"?" + data[100:]]
)
def test_a_damaged_part_is_named(demo, tmp_path, role, damage):
    folder = shutil.copytree(demo / "model", tmp_path / "model")
    part = folder / without_checksums(folder)["files"][role]  # it has one of its own too
    part.write_bytes(damage(part.read_bytes()))
    with pytest.raises(
        hiero.HieroError, match=f"{part.name} is a .*{role} that is (cut short|damaged)"
    ):
        hiero.load(folder)
