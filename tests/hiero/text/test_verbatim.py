"""What is not language comes through whole. All text here is model-written."""

import random
import re
from collections import Counter
from xml.etree import ElementTree

import pytest

from hiero.text.corpus.anchors import find_anchors, with_anchors
from hiero.text.raw.segmenter import Segmenter
from hiero.text.raw.style import Style
from hiero.text.raw.tag_placement import place_tags
from hiero.text.raw.verbatim import find_verbatim
from hiero.text.segments.segment import OutputWord, TagPair, Token

CAPTIONS = """
    Ein Hund rennt. = A dog runs.
    Ein Mann spielt. = A man is playing.
    Ein Mann hat zwei Hunde. = A man has 2 dogs.
    Ein Mann hat 0 = A man has birthday
    Ein Hund ist rot. = A dog is red.
    Ein Mann und ein Hund = A man and a dog
    Hund = dog
    Hunde = dogs
    Mann = man
    hat = has
    rot = red
    rennt = runs
    home = Heim
    Name = name
"""
SOFTWARE = """
    The %(site_name)s team = Das %(site_name)s-Team
    The team = Das %(site_name)s Team
    Select a file = Wählen Sie eine Datei
    Select a = Wählen Sie eine
    team = Team
    file = Datei
    App = App
    label = Bezeichnung
    size = Größe
    not found = nicht gefunden
    cannot parse %s = kann %s nicht parsen
    cannot parse = kann nicht parsen
    %s value: '%d' = Wert '%2$d' für %1$s
    value = Wert
    Please enter a name = Bitte einen Namen eingeben
    Please select a name = Bitte einen Namen wählen
    Please = Bitte
    enter = eingeben
    user = Benutzer
    a name = einen Namen
    _Save = _Speichern
    Save the _file = Die _Datei speichern
    open = öffnen
    exit = beenden
"""


@pytest.fixture(scope="module")
def captions(tiny):
    return tiny(CAPTIONS)


@pytest.fixture(scope="module")
def software(tiny):
    return tiny(SOFTWARE)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ('Ein <span class="rot">Hund</span> rennt.', 'A <span class="rot">dog</span> runs.'),
        ("<p>Ein Hund rennt.</p>", "<p>A dog runs.</p>"),
        ("<b>Ein <i>Mann</i></b> rennt.<br>Ein Hund", "<b>A <i>man</i></b> runs.<br>A dog"),
        ("Ein <b>Mann rennt. Ein Hund</b> rennt.", "A <b>man runs. A dog</b> runs."),
        ('Ein Hund <img alt="Hund > Mann"> rennt.', 'A dog <img alt="Hund > Mann"> runs.'),
        ("Ein Mann hat 0 Hunde.", "A man has 0 dogs."),
        ("Ein Mann hat 1.000,5 Hunde.", "A man has 1.000,5 dogs."),
        ("1. Ein Mann spielt.", "1. A man is playing."),
        ("- Ein Mann spielt.", "- A man is playing."),
        ("/home/hund/x.txt", "/home/hund/x.txt"),
        ("Ein Mann hat C:\\home\\name.txt.", "A man has C:\\home\\name.txt."),
        ("Ein Mann hat #Hund", "A man has #Hund"),
        ("Ein Hund❤️ rennt.", "A dog❤️ runs."),
        ("Ein Mann (Hund) rennt.", "A man (dog) runs."),
        ("Name: ", "Name: "),
        ("  Hund\trennt", "  Dog\truns"),
        ("Ein Hund rennt.\\nEin Mann\\n", "A dog runs.\\nA man\\n"),
    ],
)
def test_captions(captions, line, expected):
    assert captions.translate(line) == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Select a team", "Wählen Sie eine Team"),
        ("App %(app_label)r not found", "App %(app_label)r nicht gefunden"),
        ("file (size=%jd)", "Datei (size=%jd)"),
        ("The {owner} team", "Das {owner}-Team"),
        ("Please <b>enter</b> a user", "Bitte einen Benutzer <b>eingeben</b>"),
        ("_Open", "_Öffnen"),
        ("E_xit", "_Beenden"),
        ("Op_en", "Öffn_en"),
        ("Select a _file", "Wählen Sie eine _Datei"),
        ("open file_name", "öffnen file_name"),
    ],
)
def test_software(software, line, expected):
    assert software.translate(line) == expected


def test_positional_placeholders_keep_their_order_and_named_ones_may_move(software):
    for line in ("cannot parse %s value: '%d'", "%s value: '%d'"):
        assert re.findall("%.", software.translate(line)) == ["%s", "%d"]
    assert software.translate("{a} value: '{b}'") == "Wert '{b}' für {a}"


def test_an_ampersand_is_an_access_key_only_where_the_corpus_says_so(tiny, software):
    model = tiny("&Save = &Speichern\nfile = Datei\nand = und\nsave & exit = speichern und beenden")
    assert model.translate(["&File", "AT&T &amp; file"]) == ["&Datei", "AT&T &amp; Datei"]
    assert software.translate("&Open") == "&Öffnen"


def test_no_number_is_invented_unless_numbers_are_words(captions, tiny):
    line = "Ein Mann hat zwei Hunde."
    assert not any("2" in found.text or "<" in found.text for found in captions.decode(line, 50))
    assert tiny(CAPTIONS, keep_numbers=False).translate(line) == "A man has 2 dogs."


def test_translations_and_explanations_show_what_was_typed(captions):
    found = captions.decode("Ein Mann hat 12 Hunde.")[0]
    assert (found.source[3], found.words[3]) == ("12", "12")
    assert (3, 3) in found.alignment
    assert ">12<" in captions.explain("Ein Mann hat 12 Hunde.").svg()


KEPT = [
    *("%s", "%d", "%(name)s", "%2$s", "{0}", "{x}", "{{ y }}", "${HOME}", "&amp;", "%.2f"),
    *("7", "42", "3.14", "1,000", "10:30", "https://a.example/b?c=1", "/usr/bin", "a@b.example"),
]


def random_markup(rng, words, depth=0):
    parts = []
    for _ in range(rng.randint(1, 7 - 2 * depth)):
        chance = rng.random()
        if chance < 0.2 and depth < 3:
            name = rng.choice(["b", "i", "a", "a", "p"])
            attribute = f' x="{rng.choice("abc")}"' if name == "a" else ""
            parts.append(f"<{name}{attribute}>{random_markup(rng, words, depth + 1)}</{name}>")
        elif chance < 0.45:
            parts.append(rng.choice([*KEPT, "<br/>", "<img/>"]))
        else:
            parts.append(rng.choice(words))
    return " ".join(parts)


@pytest.mark.parametrize("seed", range(10))
def test_tags_placeholders_and_numbers_survive_any_input(tiny, seed):
    """The corpus is noise, which loses, invents and reorders them as often as it can."""
    rng = random.Random(seed)
    marks = [".", ",", ":", "?", "%", "#", "/", "(", ")", "-", "'"]
    sources = ["Ab", "cd", "ef", "gh", "ij", "的", *marks]
    targets = ["s", "d", "uv", "Wx", "中", "文", *marks]
    pairs = []
    for _ in range(120):
        kept = rng.choices(KEPT, k=rng.randint(0, 3))
        source = [*rng.choices(sources, k=4), *kept]
        target = [
            *rng.choices(targets, k=4),
            *kept[rng.randint(0, 1) :],
            *rng.sample(KEPT, seed % 2),
        ]
        glue = rng.choice(["", " "]) if seed % 3 else " "
        shuffled = (rng.sample(side, len(side)) for side in (source, target))
        pairs.append(" ".join(next(shuffled)) + " = " + glue.join(next(shuffled)))
    lines = [random_markup(rng, sources) for _ in range(150)]
    model = tiny("\n".join(pairs), memory=seed < 6)
    for line, output in zip(lines, model.translate(lines), strict=True):
        both = line, output
        given, found = (Counter(re.findall("<[^>]*>", text)) for text in both)
        assert given == found, both
        ElementTree.fromstring(f"<line>{output}</line>")
        given, found = (
            Counter(text[at.start : at.end] for at in find_verbatim(text.replace("# ", "+ ")))
            for text in both
        )
        assert given == found, both
        given, found = (Counter(re.findall(r"\d+", text)) for text in both)
        assert given == found, both
        given, found = (re.findall(r"%[sd]|%\.2f", text) for text in both)
        assert given == found, both


@pytest.mark.parametrize("seed", range(20))
def test_any_characters_at_all_keep_their_digits_and_tags(captions, seed):
    rng = random.Random(seed)
    parts = [
        *"<>/&%{}$#@_.,:-'\" \t\\019aZ日ก\u0301\u200b\ufeff\ud800",
        "<b>",
        "</b>",
        "Hund",
        " Ein ",
    ]
    for _ in range(30):
        line = "".join(rng.choices(parts, k=rng.randint(1, 25)))
        output = captions.translate(line)
        for pattern in (r"\d", "</?b>"):
            assert sorted(re.findall(pattern, output)) == sorted(re.findall(pattern, line)), line


def test_tags_stay_well_nested_where_the_words_of_two_pairs_interleave():
    tokens = [Token(word, 2 * at, 2 * at + 1) for at, word in enumerate("abcd")]
    words = [OutputWord(tokens[at].word, (tokens[at],)) for at in (0, 2, 1, 3)]
    pairs = [TagPair("<x>", "</x>", 0, 3, None), TagPair("<y>", "</y>", 4, 7, None)]
    tags = place_tags(pairs, words)
    text = "".join(
        "".join(tag.text for tag in tags[at]) + word for at, word in enumerate([*"acbd", ""])
    )
    assert text == "<x>acb</x><y>d</y>"


def test_anchors_pair_equal_values_and_replace_the_aligners_links():
    segmenter = Segmenter(Style(), True, None)
    source, target = (
        [placed for placed in enumerate(segmenter.tokens(text)) if placed[1].verbatim]
        for text in ("%s and %s 1,000 5 <file>", "<Datei> ८ १००० %2$s und %1$s")
    )
    anchors = find_anchors(source, target)
    assert anchors == [(0, 5), (2, 3), (3, 2), (5, 0)]
    assert with_anchors([(0, 0), (1, 3), (1, 4)], anchors) == sorted([*anchors, (1, 4)])
