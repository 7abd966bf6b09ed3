import random

import pytest

from hiero.text.raw.balancing import balanced
from hiero.text.raw.enclosures import FAMILIES, Enclosing, find_enclosures
from hiero.text.raw.segmenter import Segmenter
from hiero.text.raw.style import Style
from hiero.text.segments.segment import OutputWord

GERMAN = Enclosing(["„“", "()", "‚‘"], is_learnt=True)


def mended(source, output, habits=GERMAN):
    """An output word is linked to the source's token with the same letters in lower case."""
    tokens = Segmenter(Style(), True, None).tokens(source)
    words = [
        OutputWord(word, tuple(token for token in tokens if token.word == word.lower())[:1])
        for word in output.split()
    ]
    return " ".join(word.word for word in balanced(tokens, words, habits))


@pytest.mark.parametrize(
    ("source", "output", "expected"),
    [
        ('buy a "room" now', "BUY A „ ROOM “ NOW", "BUY A „ ROOM “ NOW"),
        ('buy a "room" now', 'BUY A " " ROOM NOW', "BUY A „ ROOM “ NOW"),
        ('buy a "room" now', "BUY „ A ROOM NOW", "BUY A „ ROOM “ NOW"),
        ('buy a "room" now', "BUY A ROOM NOW", "BUY A „ ROOM “ NOW"),
        ('buy a "room" now', "BUY A „ ROOM NOW “", "BUY A „ ROOM “ NOW"),
        ('buy a "room" now', "BUY A NOW “", "BUY A NOW"),
        ("say \"buy 'it' now\"", "SAY \" BUY ' IT ' NOW \"", "SAY „ BUY ‚ IT ‘ NOW “"),
        ("go (or stay) now", "GO NOW ) OR STAY (", "GO NOW ( OR STAY )"),
        ('("a b") c', "( A “ B C", "( „ A B “ ) C"),
        ("open it", "„ IT “ OPEN", "„ IT “ OPEN"),
        ("open it", "IT “ OPEN )", "IT OPEN"),
        ("start with '(' now", "START WITH „ ( “ NOW", "START WITH „ ( “ NOW"),
        ('he said: "go', "HE SAID „ GO", "HE SAID „ GO"),
    ],
)
def test_marks_come_out_in_pairs_around_their_words(source, output, expected):
    assert mended(source, output) == expected


def test_a_corpus_with_wide_brackets_gets_those_and_an_older_model_is_left_alone():
    assert mended("a (b)", "A ( B )", Enclosing(["（）"], is_learnt=True)) == "A （ B ）"
    assert mended("a (b)", "A ) B", Enclosing()) == "A ) B"


def test_whatever_the_rules_write_the_words_stay_and_the_marks_pair_up():
    choices = random.Random(0)
    for _ in range(500):
        output = choices.sample([*"ABCDE", *choices.choices('„“()"', k=choices.randrange(5))], k=5)
        found = mended('a ("b c") "d" e', " ".join(output)).split()
        assert [word for word in found if word not in FAMILIES] == [
            w for w in output if w not in FAMILIES
        ]
        assert 2 * len(find_enclosures(found)) == sum(word in FAMILIES for word in found)


def test_the_demo_keeps_quotes_that_its_corpus_lacks(model):
    assert model.translate('Ich möchte ein "Zimmer" kaufen.') == 'I would like to buy a "room".'


def test_quotes_are_written_as_the_corpus_writes_them(tiny):
    model = tiny('open "door" = »Tür« öffnen\nthe gate = das Tor\nopen = öffnen\ngate = Tor')
    assert model.translate("the “gate”") == "Das »Tor«"
