import shutil
import subprocess

import pytest

import hiero
from hiero.formats.po.directives import directives
from hiero.formats.po.reading import parse_po
from tests.helpers import read, run
from tests.hiero.formats.samples import HEADER, pairs_of, po, put

ORIGINAL = r"""# Copyright
msgid ""
msgstr ""
"Language: en\n"
"Content-Type: text/plain; charset=UTF-8\n"
"Plural-Forms: nplurals=2; plural=(n != 1);\n"

# mine
#. for translators
#: a.c:1
#, c-format
#| msgid "old"
msgctxt ""
"menu"
msgid ""
"Wo ist der %s?\n"
"  Wo ist der Kai?\n"
msgstr ""

msgid   "Wo ist der Park?"
msgstr "Where's "
  "the green?"

#, fuzzy
msgid "Zug"
msgstr "draught"
msgid "der Zug"
msgid_plural "der Hafen"
msgstr[0] "the " "express"
msgstr[1] ""

# gone
#~ msgid "alt"
#~ msgstr ""
"""


def messages(path):
    return parse_po(path.name, read(path)).messages


def require_valid(path):
    if not shutil.which("msgfmt"):
        pytest.skip("needs gettext's msgfmt")
    command = ["msgfmt", "--check-format", "--use-fuzzy", "-o", path.with_suffix(".mo"), path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_only_empty_entries_change(model, tmp_path, end):
    path, output = put(tmp_path / "a.po", ORIGINAL.replace("\n", end)), tmp_path / "b.po"
    drafted = model.translate_file(path, output)
    assert ([line for line, _ in drafted.drafts], drafted.kept) == ([15, 27], 2)
    first, second = (f"# hiero-mt: confidence {one.confidence:.2f}" for _, one in drafted.drafts)
    notes = ["".join(f"# hiero-mt: {note}\n" for note in one.notes) for _, one in drafted.drafts]
    assert "% match: train.de, line" in notes[0]
    changes = {
        "#. for": f"{first}; unknown words: Kai\n{notes[0]}#. for",
        "#, c-format": "#, fuzzy, c-format",
        'Kai?\\n"\nmsgstr ""\n': 'Kai?\\n"\nmsgstr ""\n"Where is the %s?\\n"\n'
        '"  Where is the Kai?\\n"\n',
        'msgid "der Zug"': f'{second}\n{notes[1]}#, fuzzy\nmsgid "der Zug"',
        'msgstr[1] ""': 'msgstr[1] "the harbour"',
    }
    expected = ORIGINAL
    for old, new in changes.items():
        expected = expected.replace(old, new)
    assert output.read_bytes() == expected.replace("\n", end).encode()
    assert model.translate_file(output, tmp_path / "c.po").drafts == []
    assert (tmp_path / "c.po").read_bytes() == output.read_bytes()
    assert pairs_of(output) == [("Wo ist der Park?", "Where's the green?")]
    require_valid(output)


RUSSIAN = "nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 ? 1 : 2);"


@pytest.mark.parametrize(
    ("rule", "singular", "forms"),
    [
        ("nplurals=1; plural=0;", "ein Zimmer", ["%d Hafen"]),
        ("nplurals=2; plural=n != 1;", "ein Zimmer", ["ein Zimmer", "%d Hafen"]),
        (RUSSIAN, "ein Zimmer", ["%d Hafen"] * 3),
        (RUSSIAN, "%d Zimmer", ["%d Zimmer", "%d Hafen", "%d Hafen"]),
        ("nplurals=3; plural=n<2 ? n : 2;", "Zimmer", ["%d Hafen", "Zimmer", "%d Hafen"]),
    ],
)
def test_plural_forms_follow_the_header(model, tmp_path, rule, singular, forms):
    entry = f'msgid "{singular}"\nmsgid_plural "%d Hafen"\nmsgstr[0] ""\nmsgstr[1] ""'
    text = f'{HEADER}"Plural-Forms: {rule}\\n"\n\n#, c-format\n{entry}'
    model.translate_file(put(tmp_path / "a.po", text), tmp_path / "b.po")
    assert messages(tmp_path / "b.po")[0].targets == model.translate(forms)
    require_valid(tmp_path / "b.po")


def test_a_template_gets_the_header_that_it_lacks(model, tmp_path):
    fields = "Language: \\nContent-Type: text/plain; charset=CHARSET\\n"
    fields += "Plural-Forms: nplurals=INTEGER; plural=EXPRESSION;\\n"
    entry = 'msgid "Föhre"\nmsgid_plural "Föhren"\nmsgstr[0] ""\nmsgstr[1] ""\n'
    for number, header in enumerate([f'#, fuzzy\nmsgid ""\nmsgstr "{fields}"\n\n', ""]):
        output = tmp_path / f"{number}.po"
        model.translate_file(put(tmp_path / "a.pot", header + entry), output)
        catalogue = parse_po("b", read(output))
        assert (catalogue.languages[1], catalogue.plural_rule) == (
            "en",
            "nplurals=2; plural=(n != 1);",
        )
        assert catalogue.messages[0].targets == ["Föhre", "Föhren"]
        require_valid(output)


def test_the_encoding_stays_while_it_can(model, tmp_path):
    text = po([("Wo ist der Kräher?", "")]).replace("UTF-8", "ISO-8859-1")
    path, output = put(tmp_path / "a.po", text.encode("latin-1")), tmp_path / "b.po"
    model.translate_file(path, output)
    assert 'msgstr "Where is the Kräher?"'.encode("latin-1") in output.read_bytes()
    model.translate_file(path, output, glossary={"Kräher": "петух"}, overwrite=True)
    assert 'charset=UTF-8\\n"' in read(output)[3] and "петух" in read(output)[-1]
    require_valid(output)


def test_a_translation_that_would_break_a_format_string_is_not_written(model, tmp_path):
    text = po([("Zug %d", "")]).replace('\nmsgid "Zug', '\n#, c-format\nmsgid "Zug')
    output = tmp_path / "b.po"
    drafted = model.translate_file(put(tmp_path / "a.po", text), output, glossary={"Zug": "50% s"})
    assert drafted.drafts[0][1] == hiero.Draft("Zug %d", 0.0)
    model.translate_file(
        tmp_path / "a.po", output, glossary={"Zug": ["the train %", "choo"]}, overwrite=True
    )
    assert messages(output)[0].targets[0].lower() == "choo %d"
    require_valid(output)


@pytest.mark.parametrize(
    ("flag", "source", "good", "bad"),
    [
        ("c-format", "%s %5.2lf %%", "%s, %5.2lf", "%5.2lf %s"),
        ("c-format", "%1$s %2$<PRIu64>", "%2$<PRIu64> %1$s", "%1$s %2$<PRIu64> 5 %"),
        ("python-format", "%(a)s %(b)d", "%(b)d %(a)s", "%(a)s"),
        ("python-brace-format", "{a} {0}", "{0} {a}", "{a} {0} }"),
        ("sh-format", "$a ${b}", "${b} $a", "$as ${b}"),
    ],
)
def test_directives(flag, source, good, bad):
    assert directives(good, [flag]) == directives(source, [flag]) != directives(bad, [flag])
    assert directives(bad, [f"no-{flag}"]) == ([], set())


def test_a_wrapped_sentence_is_translated_whole_and_wrapped_again(model, tmp_path):
    source = "Wo ist der Park? Wo ist der Hafen? Ich möchte ein\\n  Boot mieten.\\n"
    model.translate_file(put(tmp_path / "a.po", po([(source, "")])), tmp_path / "b.po")
    assert messages(tmp_path / "b.po")[0].targets == [
        "Where is the park? Where is the harbour? I would\n  like to rent a boat.\n"
    ]


def test_the_command_ends_with_a_summary_and_overwrites_nothing(demo, tmp_path, refusal):
    path, output, folder = put(tmp_path / "a.po", ORIGINAL), tmp_path / "b.po", demo / "model"
    summary = run("translate", folder, path, "--output", output).stderr
    assert "2 translated, 2 left as they were" in summary and "guessed: 1 (Kai)" in summary
    assert run("translate", folder, path).stdout == output.read_text()
    for taken in (path, output):
        assert "--overwrite" in refusal("translate", folder, path, "--output", taken)
    assert path.read_text() == ORIGINAL
    run("translate", folder, path, "--output", path, "--overwrite")
    assert path.read_text() == output.read_text()
    piped = run("translate", folder, stdin=ORIGINAL, status=2)
    assert (piped.stdout, f"translate {folder} FILE --output" in piped.stderr) == ("", True)
    broken = put(tmp_path / "c.po", ORIGINAL + 'msgid "a')
    assert "c.po, line 35" in refusal(
        "translate", folder, broken, "--output", output, "--overwrite"
    )
    assert output.read_text() == path.read_text()
    rule = put(tmp_path / "d.po", ORIGINAL.replace("(n != 1)", "__import__('os')"))
    assert "line 2: its header's Plural-Forms" in refusal("translate", folder, rule)
    assert "are for plain text" in refusal("translate", folder, path, "--kbest", 2)


def test_a_file_for_another_language_gets_a_warning(model, tmp_path, caplog):
    path = put(tmp_path / "a.po", ORIGINAL.replace("Language: en", "Language: fr"))
    model.translate_file(path, tmp_path / "b.po")
    assert "its target language is fr, but the model's is en" in caplog.text


def test_an_obsolete_entrys_flag_is_its_own(model, tmp_path):
    text = f'{HEADER}\n#, fuzzy\n#~ msgid "a"\n#~ msgstr "b"\n\nmsgid "Zug"\nmsgstr ""\n'
    model.translate_file(put(tmp_path / "a.po", text), tmp_path / "b.po")
    assert read(tmp_path / "b.po")[-3:] == ["#, fuzzy", 'msgid "Zug"', 'msgstr "Train"']


def test_numbered_bytes_in_a_header_of_latin_1(model, tmp_path):
    header = HEADER.replace("UTF-8", "ISO-8859-1").replace("Language: en", r"X-Name: J\366rg")
    model.translate_file(put(tmp_path / "a.po", po([("Zug", "")], header)), tmp_path / "b.po")
    assert "X-Name: Jörg".encode("latin-1") in (tmp_path / "b.po").read_bytes()
