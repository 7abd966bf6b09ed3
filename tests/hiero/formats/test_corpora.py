import gzip
import io
import sys
import zipfile

import pytest

import hiero
from hiero import HieroError
from tests.helpers import read, run, write
from tests.hiero.formats.samples import (
    HEADER,
    PAIRS,
    WRITERS,
    compiled,
    languages_of,
    pairs_of,
    po,
    put,
    table,
    tmx,
    xliff_1,
    xliff_2,
)

TEXTS = [name for name in WRITERS if not name.endswith((".mo", ".xlsx"))]
FORMS = {
    "utf-16": lambda text: text.encode("utf-16"),
    "mark": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\r\n", "\n").replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\r\n", "\n").replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_pairs_whatever_its_name(tmp_path, name):
    for path in (tmp_path / name, tmp_path / "nameless"):
        assert sorted(pairs_of(put(path, WRITERS[name](PAIRS)))) == sorted(PAIRS)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", TEXTS)
def test_the_form_of_the_bytes_does_not_matter(tmp_path, name, form):
    assert pairs_of(put(tmp_path / name, FORMS[form](WRITERS[name](PAIRS)))) == PAIRS


@pytest.mark.parametrize("name", TEXTS)
def test_another_encoding_is_named_by_the_user(tmp_path, name):
    path = put(tmp_path / name, WRITERS[name](PAIRS).encode("cp1252"))
    with pytest.raises(HieroError, match=r"line \d+: this is not UTF-8 .*--encoding"):
        pairs_of(path)
    with hiero.input_encoding("cp1252"):
        assert pairs_of(path) == PAIRS


@pytest.mark.parametrize("name", ["a.po", "a.xlf"])
@pytest.mark.parametrize("actual", ["cp1252", "utf-8"])
def test_or_by_the_file_even_wrongly(tmp_path, name, actual):
    text = WRITERS[name](PAIRS).replace("UTF-8", "windows-1252")
    assert pairs_of(put(tmp_path / name, text.encode(actual))) == PAIRS


@pytest.mark.parametrize("name", ["a.tmx", "a.xlf", "a.xliff", "a.tbx", "a.mo", "a.xlsx"])
def test_a_file_cut_anywhere_is_refused(tmp_path, name):
    whole = put(tmp_path / name, WRITERS[name](PAIRS)).read_bytes().rstrip(b"\n")
    for end in range(5, len(whole), 1 + len(whole) // 60):
        with pytest.raises(HieroError, match=name):
            pairs_of(put(tmp_path / name, whole[:end]))


@pytest.mark.parametrize(
    ("entry", "line"),
    [
        ('msgid "a"\nmsgstr "b', 7),
        ('msgid "a"\nmsgstr "b "c" d"', 7),
        ('msgid "a"\n\nmsgid "c"\nmsgstr "d"', 8),
        ('#: a.c\nmsgid "a"', 7),
        ('msgid "a"', 6),
        ('msgstr "b"', 6),
        ('msgctxt "a"', 6),
        ('msgid "a"\nmsgid_plural "b"\nmsgstr ""', 8),
        ('msgid "a"\nmsgstr "b"\n<<<<<<< HEAD', 8),
    ],
)
def test_a_broken_catalogue_is_refused_with_its_line(tmp_path, entry, line):
    with pytest.raises(HieroError, match=f"a.po, line {line}: this is not a valid PO file"):
        pairs_of(put(tmp_path / "a.po", f"{HEADER}\n{entry}\n"))


def test_fuzzy_obsolete_and_empty_entries_are_counted_and_plurals_used(tmp_path, caplog):
    rule = "nplurals=3; plural=(n==0 ? 0 : n==1 ? 1 : 2);"
    entries = [
        f'{HEADER}"Plural-Forms: {rule}\\n"',
        '#, c-format, fuzzy\nmsgid "a"\nmsgstr "b"',
        'msgid "c"\nmsgstr ""',
        'msgctxt "menu"\nmsgid "%d file"\nmsgid_plural "%d files"\n'
        'msgstr[0] "%d none"\nmsgstr[1] "%d one"\nmsgstr[2] "%d many"',
        'msgid "bell\\a \\303\\274"\nmsgstr "tab\\t" "\\\\n"',
        '#~ msgid "d"\n#~ msgstr "e"',
    ]
    assert pairs_of(put(tmp_path / "a.po", "\n\n".join(entries))) == [
        ("%d files", "%d none"),
        ("%d file", "%d one"),
        ("%d files", "%d many"),
        ("bell\a ü", "tab\t\\n"),
    ]
    assert sorted(message.split(": ", 1)[1] for message in caplog.messages) == [
        "entries without a translation are skipped: 1 in all, on line 11",
        "fuzzy entries are skipped: 1 in all, on line 8",
        "obsolete entries are skipped: 1 in all, on line 24",
    ]


def test_a_text_of_several_lines_gives_a_pair_for_each_paragraph(tmp_path):
    long = "This sentence is too long for one line, and so it"
    pairs = [(f"Usage:\\n{long}\\ngoes on.\\n", "Aufruf:\\nKurz.\\n"), ("a\\nb", "c")]
    assert pairs_of(put(tmp_path / "a.po", po(pairs))) == [
        ("Usage:", "Aufruf:"),
        (f"{long} goes on.", "Kurz."),
        ("a b", "c"),
    ]


def test_xliff_gives_what_is_finished_segment_by_segment(tmp_path):
    marks = '<mrk mtype="seg" mid="1">{}</mrk> <mrk mtype="seg" mid="2">{}</mrk>'
    units = f"""
    <trans-unit><source>A. B.</source><seg-source>{marks.format("A.", "B.")}</seg-source>
      <target>{marks.format("C.", "D.")}</target></trans-unit>
    <trans-unit><source>e</source><target state="needs-review-translation">f</target></trans-unit>
    <trans-unit><source>g</source><alt-trans><target>h</target></alt-trans></trans-unit>
    <group translate="no"><trans-unit><source>i</source><target>j</target></trans-unit></group>
    <trans-unit><source><g id="a">k</g> <x id="b"/><x id="c"/></source>
      <target><x id="c"/><x id="b"/> <g id="a">l
      m</g></target></trans-unit>"""
    assert pairs_of(put(tmp_path / "a.xlf", xliff_1(units))) == [
        ("A.", "C."),
        ("B.", "D."),
        ("<g1>k</g1> {x2}{x3}", "{x3}{x2} <g1>l m</g1>"),
    ]
    units = """<unit><segment state="initial"><source>a</source><target>b</target></segment>
    <ignorable><source> </source></ignorable><segment><source><sc id="1"/>c<ec startRef="1"/>
    </source><target><sc id="1"/>d<ec startRef="1"/></target></segment></unit>"""
    assert pairs_of(put(tmp_path / "b.xlf", xliff_2(units))) == [("<g1>c</g1> ", "<g1>d</g1>")]


def test_entities_are_never_fetched_and_do_not_explode(tmp_path):
    def with_entities(declarations, text):
        prologue = f"<!DOCTYPE tmx [{declarations}]>"
        return put(tmp_path / "a.tmx", tmx([(text, "x")], prologue=prologue, escape=str))

    assert pairs_of(with_entities('<!ENTITY firm "Acme">', "&firm;")) == [("Acme", "x")]
    secret = write(tmp_path / "secret", "password")
    with pytest.raises(HieroError, match="line 3: &file; is not defined.*nothing is fetched"):
        pairs_of(with_entities(f'<!ENTITY file SYSTEM "{secret.as_uri()}">', "&file;"))
    outside = write(tmp_path / "a.dtd", '<!ENTITY firm "Acme">')
    text = tmx([("&firm;", "x")], prologue=f'<!DOCTYPE tmx SYSTEM "{outside}">', escape=str)
    with pytest.raises(HieroError, match="line 3: &firm; is not defined"):
        pairs_of(put(tmp_path / "a.tmx", text))
    levels = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(9))
    with pytest.raises(HieroError, match="entities expand to too much"):
        pairs_of(with_entities(f'<!ENTITY a0 "word">{levels}', "&a9;"))


def test_languages_come_from_the_file_or_are_listed(tmp_path):
    two = put(tmp_path / "two.tmx", tmx([("a", "b")], ("DE-at", "en")))
    assert languages_of(two) == ("de-AT", "en")
    assert pairs_of(two, languages=("en-GB", "de")) == [("b", "a")]
    assert pairs_of(two, languages=(None, "de")) == [("b", "a")]
    many = put(tmp_path / "many.tmx", tmx([("a", "b", "c")], ("de", "pt-BR", "pt-PT")))
    with pytest.raises(HieroError, match="the languages de, pt-BR, pt-PT; choose with --source-l"):
        pairs_of(many)
    with pytest.raises(HieroError, match="the languages pt-BR, pt-PT; choose with --target-l"):
        pairs_of(many, languages=("de", "pt"))
    assert pairs_of(many, languages=(None, "pt_PT")) == [("a", "c")]
    with pytest.raises(HieroError, match="has no fr, only de, pt-BR, pt-PT"):
        pairs_of(many, languages=("de", "fr"))
    catalogue = put(tmp_path / "a.po", po([("a", "b")]))
    assert languages_of(catalogue) == (None, "en")
    assert pairs_of(catalogue, languages=("en", "de")) == [("b", "a")]
    with pytest.raises(HieroError, match="has no fr, only en"):
        pairs_of(catalogue, languages=(None, "fr"))


def test_a_memory_that_several_tools_have_filled(tmp_path):
    first = tmx([("das\n      Haus&#x1E;", "the\n      house")], escape=str)
    second = tmx([("Hund", "dog")], ("de-DE", "en-US"))
    text = first[: first.index("</body>")] + second[second.index("<tu>") :]
    pairs = pairs_of(put(tmp_path / "a.tmx", text), languages=("de", "en"))
    assert pairs == [("das Haus", "the house"), ("Hund", "dog")]


def test_a_folder_gives_each_pair_once_and_in_one_direction(tmp_path, caplog):
    put(tmp_path / "1.tmx", tmx([("eins", "one")]))
    put(tmp_path / "2.tmx", tmx([("two", "zwei")], ("en-US", "de")))
    put(tmp_path / "en/LC_MESSAGES/a.po", po([("drei", "three")]))
    put(tmp_path / "en/LC_MESSAGES/a.mo", compiled([("drei", "three")]))
    for name in ("README.md", "a.pot", ".git/a.po", "~$open.xlsx"):
        put(tmp_path / name, "not a corpus")
    pairs = [("eins", "one"), ("zwei", "two"), ("drei", "three")]
    assert (pairs_of(tmp_path), languages_of(tmp_path)) == (pairs, ("de", "en"))
    assert "files of other formats are left out: 1 (README.md)" in caplog.text
    put(tmp_path / "fr/a.po", po([("drei", "trois")], HEADER.replace(": en", ": fr")))
    with pytest.raises(
        HieroError, match="the languages en, en-US, fr; choose with --target-language"
    ):
        pairs_of(tmp_path)
    assert pairs_of(tmp_path, languages=(None, "en")) == pairs
    assert "a.po has no en, only fr; it is left out" in caplog.text


def archive(*names):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as file:
        for name in names:
            file.writestr(name, "text")
    return data.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7\n\xe2\xe3", "a PDF document"),
        (archive("[Content_Types].xml", "ppt/presentation.xml"), "a PowerPoint file (pptx)"),
        (archive("a.tmx"), "a zip archive"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0", "Office file (doc or xls)"),
        (b"{\\rtf1\\ansi a\tb}", "an RTF document"),
    ],
    ids=["pdf", "pptx", "zip", "xls", "rtf"],
)
def test_a_foreign_format_is_named_wherever_it_is_given(tmp_path, demo, refusal, content, cause):
    path, output = put(tmp_path / "file", content), tmp_path / "output"
    for command in (
        ["train", "--corpus", path, "--output", tmp_path / "m"],
        ["train", "--source", path, "--target", path, "--output", tmp_path / "m"],
        ["translate", demo / "model", path, "--output", output],
        ["translate", demo / "model", demo / "test.de", "--glossary", path],
    ):
        assert cause in refusal(*command)
    assert not output.exists()


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "translate.storage", None)
    with pytest.raises(HieroError, match=r"pip install 'hiero-mt\[po\]'"):
        pairs_of(put(tmp_path / "a.po", po(PAIRS)))


def test_many_files_train_the_same_model_as_two_plain_ones(small, tmp_path, refusal):
    folder, quick = small.parent, ["--set", "tune.iterations=1"]
    pairs, dev = (
        list(zip(read(folder / f"{name}.de"), read(folder / f"{name}.en"), strict=True))
        for name in ("train", "dev")
    )
    plain = ["--source", folder / "train.de", "--target", folder / "train.en"]
    plain += ["--dev-source", folder / "dev.de", "--dev-target", folder / "dev.en"]
    run("train", *plain, *quick, "--output", tmp_path / "plain")
    flags = ["--dev-corpus", put(tmp_path / "dev.xlf", WRITERS["a.xlf"](dev))]
    for start in (0, 10):
        for flag, side in (("--source", 0), ("--target", 1)):
            lines = [pair[side] for pair in pairs[start : start + 10]]
            flags += [flag, write(tmp_path / f"{start}-{side}", *lines)]
    put(tmp_path / "more/a.po", po(pairs[20:40]))
    put(tmp_path / "more/b.csv", table([("English", "German"), *(p[::-1] for p in pairs[40:60])]))
    flags += ["--corpus", tmp_path / "more", "--corpus", "-", "--source-language", "de"]
    printed = run("train", *flags, *quick, "--output", tmp_path / "m", stdin=tmx(pairs[60:])).stdout
    assert "languages    de to en\ncorpus       80 pairs" in printed
    model, other = hiero.load(tmp_path / "m"), hiero.load(tmp_path / "plain")
    assert model.weights == other.weights
    origins = [one.origin for one in model.examples(model.rules(".")[0][1], 80)]
    first = next(at for at, pair in enumerate(pairs[20:40]) if pair[0].endswith("."))
    assert f"a.po, line {6 + 3 * first}" in origins
    unpaired = [*plain[:4], "--source", folder / "dev.de", "--output", tmp_path / "m"]
    assert "2 source files and 1 target files" in refusal("train", *unpaired)
    twice = [*plain, "--dev-source", folder / "test.de", "--output", tmp_path / "m"]
    assert "--dev-source is given twice" in refusal("train", *twice)

    lessons = put(tmp_path / "new.tmx", tmx([("quay", "Kai"), ("x " * 200, "y")], ("en", "de")))
    warnings = run("learn", tmp_path / "m", "--corpus", lessons).stderr
    assert (
        "new.tmx: pairs with over 100 words on a side are skipped: 1 in all, on line 4" in warnings
    )
    assert model.translate("Kai") == "quay"


REFERENCES = {
    "glossary/sample.tbx": (1, ("alpha smoothing factor", "hu translation")),
    "po/be.po": (960, ("Error", "Памылка")),
    "po/fuzzyCtx-plural.po": (2, ("source", "source")),
    "po/multilines.po": (2, ("Long context in only one line.", "Placeholder target")),
    "tmx/ImportTest1A.tmx": (2, ("First segment with [\t\t   ]", "Premier segment avec [\t\t   ]")),
    "tmx/ImportTest1B.tmx": (1, ("Text of the segment", "Texte du segment")),
    **{f"tmx/ImportTest1{n}.tmx": (3, ("ÿ=U+00FF, ™=U+2122, ’=U+2019",) * 2) for n in "DEFGH"},
    "tmx/ImportTest1I.tmx": (
        1,
        ("English segment with [    ]", "Japanese segment with [\u3000\u3000]"),
    ),
    "tmx/ImportTest1J.tmx": (2, ("Second entry in US English", "Second entry in UK English")),
    **{
        f"tmx/ImportTest2{n}.tmx": (
            7,
            (
                "The big <g1>black</g1> <g2>cat</g2> sleeps.",
                "Le gros <g2>chat</g2> <g1>noir</g1> dors.",
            ),
        )
        for n in "AB"
    },
    "tmx/test-level2.tmx": (4, ("First part {x1} end.", "First {x1} tr.")),
    "tmx/test-match-stat-en-ca.tmx": (260, ("Grant Admin Access", "Atorga accés d'administrador")),
    "xliff/en-xx.xlf": (3, ("foo", "bar")),
    "xliff/ex.9.5.xlf": (1, ("High Altitude Birds", "Oiseaux de haute altitude")),
    "xliff/file-XLIFFFilter-tags.xlf": (9, ("About <g1>Gandalf</g1>",) * 2),
    "xliff/file-XLIFFFilter.xlf": (2, ("test2", "tr2=test2")),
    "xliff/validators.de.xlf": (
        116,
        ("This value should be false.", "Dieser Wert sollte false sein."),
    ),
}
# These have more than two languages: the two that are chosen, and then as above.
MULTILINGUAL = {
    "tmx/ImportTest1C.tmx": (
        ("ja", "es"),
        (3, ("Third entry in Japanese", "Third entry in Spanish")),
    ),
    "tmx/ImportTest1J_many.tmx": (
        ("en-US", "en-GB"),
        (2, ("Second entry in US English", "Second entry in UK English")),
    ),
    "tmx/ImportTest1K.tmx": (
        ("en", "de"),
        (1, ("First Entry - UK English", "First Entry - German")),
    ),
    "tmx/ImportTest1L.tmx": (("en-US", "fr"), (1, ("Text of the segment.", "Texte du segment."))),
    "tmx/ImportTest2C.tmx": (
        ("en-US", "fr"),
        (
            1,
            (
                "<g2>Click {x3} to <g4>start</g4>.</g2>",
                "<g2>Cliquez {x3} pour <g4>commencer</g4>.</g2>",
            ),
        ),
    ),
    "tmx/en-US_en-GB_fr_sr.tmx": (("en-GB", "sr"), (1, ("XXX", "ZZZ"))),
}


def test_every_file_that_other_tools_wrote(shared):
    folder = shared / "reference/exchange"
    for path in folder.glob("*/*"):
        name = path.relative_to(folder).as_posix()
        languages, (count, pair) = MULTILINGUAL.get(name) or ((None, None), REFERENCES[name])
        if name in MULTILINGUAL:
            with pytest.raises(HieroError, match="has the languages"):
                pairs_of(path)
        found = pairs_of(path, languages=languages)
        assert (len(found), pair in found) == (count, True), name
