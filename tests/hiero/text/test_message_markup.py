"""Markup within messages, through a model whose corpus has all its signs as prose too."""

import re

import pytest

from hiero.text.raw.verbatim import find_verbatim


@pytest.mark.parametrize(
    ("source", "pattern"),
    [
        ("The password is **not valid**.", r"Passwort ist \*\*(nicht |un)gültig\*\*\.$"),
        ("The file is _not_ empty.", r"Datei ist _nicht_ leer\.$"),
        ("## Open the file", r"^## [^#]*Datei"),
        ("Read [the license](../license) first.", r"\[\w[^\]]*Lizenz\]\(\.\./license\)"),
        ("The :class:`list` is empty.", r" :class:`list` ist leer"),
        ("The ``a `b` c`` is empty.", r" ``a `b` c`` ist leer"),
        ("See :ref:`the file <a-b>` first.", r":ref:`[\w ]*Datei <a-b>`"),
        ("Save &as", r"^[^&]*&\w[^&]*$"),
        ("&Help", r"^&Hilfe$"),
        ("must have :min characters", r" :min Zeichen"),
        ("The user $1", r"Benutzer \$1$"),
        ("Could not open the file %L1.", r"Datei \W?%L1\W"),
        ("Could not open %arg", r"%arg\b"),
        ("The file is \\add not\\add* empty.", r"\\add nicht\\add\* leer"),
        ("[b]Save[/b]", r"^\[b\]Speichern\[/b\]$"),
        ("The file [X24X] is empty.", r"Datei \[X24X\] ist leer"),
        ("The {1>file<1} is empty.", r"\{1>Datei<1\} ist leer"),
        ("check .git/objects/info/alternates", r"(^| )\.git/objects/info/alternates( |$)"),
        ("user.signingKey is empty", r"^user\.signingKey ist leer"),
        ("invalid <width>", r"<Breite>"),
        ("pass<wbr>word", r"^Passwort ?<wbr>$"),
        ("<u>O</u>pen", r"^<u>Öffnen</u>$"),
        ("The file \u2068%s\u2069 is empty.", "\u2068%s\u2069"),
        (
            "Use {'@'}all or @:name with $t(key) and $NAME$",
            r"^(?=.*\{'@'\})(?=.*@:name)(?=.*\$t\(key\)).*\$NAME\$",
        ),
    ],
)
def test_markup_stays_whole_and_around_its_words(software, source, pattern):
    assert re.search(pattern, software.translate(source))


@pytest.mark.parametrize(
    "prose",
    [
        "a * b * c",
        "char *a, *b",
        "R&D and Q&A",
        "see [one] (two)",
        "a_ b _c",
        "yes: no",
        "and/or",
        "x < y > z",
    ],
)
def test_prose_has_no_tags_or_placeholders(prose):
    assert {span.kind for span in find_verbatim(prose)} <= {"<code>"}


def test_the_corpus_decides_whether_a_doubtful_shape_is_translated(tiny):
    rows = "\n".join(["give <name> = gib <{0}>", "a <name> here = ein <{0}> hier", "name = Titel"])
    assert tiny(rows.format("Titel")).translate("give <name> here") == "gib <Titel> hier"
    assert tiny(rows.format("name")).translate("give <name> here") == "gib <name> hier"


def test_a_pair_whose_word_is_dropped_takes_a_neighbour(tiny):
    model = tiny(
        "do go = geh\ndo stay = bleib\ngo = geh\nstay = bleib\nwe do go = wir geh\nwe = wir"
    )
    assert model.translate("we **do** go") in ("wir **geh**", "**wir** geh")
