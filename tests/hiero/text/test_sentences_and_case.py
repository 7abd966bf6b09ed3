"""Sentences within a line, and capitals. All text here is model-written."""

import pytest

from tests.helpers import read

GERMAN = """
    Ein Hund rennt. = A dog runs.
    Ein Mann singt. = A man sings.
    Ein Mann ist weiß. = A man is white.
    Ein Mann und ein Hund = A man and a dog
    Hund = dog
    Mann = man
    ein = a
    ist = is
    weiß = white
    rennt = runs
    singt = sings
    kommt = comes
    am = on
    Mai = May
    Ein Mann fragte. = A man asked.
    „Warum?“, fragte er. = "Why?" he asked.
    „Wo?“, sagte er. = "Where?" he said.
    Warum = Why
    Wo = Where
"""


@pytest.fixture(scope="module")
def german(tiny):
    return tiny(GERMAN)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("EIN HUND IST WEISS.", "A DOG IS WHITE."),
        ("EIN HUND IST WEISS. Ein Hund singt.", "A DOG IS WHITE. A dog sings."),
        ("EIN HUND IST %s", "A DOG IS %s"),
        ("Ein Hund Ist Weiß.", "A dog is white."),
        ("ein Hund singt", "a dog sings"),
        ("„Wo?“, fragte er.", '"Where?" he asked.'),
        ("Ein Hund singt. ein Mann rennt.", "A dog sings. a man runs."),
        ("Ein Hund singt.  Ein Mann rennt.\tEin Mann", "A dog sings.  A man runs.\tA man"),
    ],
)
def test_case(german, line, expected):
    assert german.translate(line) == expected


def test_terms_take_a_capital_only_from_the_sentence(german):
    assert german.translate("Hund rennt.", glossary={"Hund": "hound"}) == "Hound runs."
    assert german.translate("ein T-Shirt", glossary={"T-Shirt": "t-shirt"}) == "a t-shirt"
    assert german.translate("Handy rennt.", glossary={"Handy": "iPhone 5"}) == "iPhone 5 runs."
    assert german.translate("EIN MANN IST WEISS.", glossary={"weiß": "pale"}) == "A MAN IS PALE."


def test_a_word_is_known_in_any_case(tiny):
    model = tiny("""
        invoice = Rechnung
        delete = löschen
        the invoice = die Rechnung
    """)
    assert model.translate(["Invoice", "%s Delete"]) == ["Rechnung", "%s löschen"]


def test_turkish_has_two_letters_i(tiny):
    pairs = [
        ("Burada iki kedi.", "Here two cats."),
        ("Bir kız.", "One girl."),
        ("Üç köpek.", "Three dogs."),
        ("iki", "two"),
        ("kedi", "cats"),
        ("köpek", "dogs"),
    ]
    assert tiny("\n".join(f"{f} = {e}" for f, e in pairs)).translate("İki köpek.") == "Two dogs."
    back = tiny("\n".join(f"{e} = {f}" for f, e in pairs))
    assert back.translate(["Two dogs.", "TWO CATS."]) == ["İki köpek.", "İKİ KEDİ."]


def test_a_capital_inside_quotes_comes_back(tiny):
    model = tiny("""
        Er sagt: „Geh heim.“ = He says, “Go home.”
        Er sagt: „Komm heim.“ = He says, “Come home.”
        Wir sagen geh und komm und lauf. = We say go and come and run.
        lauf = run
        geh = go
        komm = come
    """)
    assert model.translate("Er sagt: „Lauf heim.“") == "He says, “Run home.”"


def test_each_sentence_of_a_line_is_translated_as_if_alone(model, demo):
    sentences = read(demo / "test.de")
    alone = model.translate(sentences)
    starts = range(0, len(sentences), 5)
    assert model.translate([" ".join(sentences[at : at + 5]) for at in starts]) == [
        " ".join(alone[at : at + 5]) for at in starts
    ]


@pytest.mark.parametrize(
    ("line", "count"),
    [
        ("Dr. Lee kommt am 3. Mai.", 1),
        ("Prof. Lee und J. Smith kommen z.B. am 3.5. um 9.30 Uhr.", 1),
        ("„Warum?“ fragte er.", 1),
        ("Ein Hund ... rennt", 1),
        ("Ein Hund ist 3. Ein Mann singt!", 2),
        ("Er sagte: „Ein Hund rennt.“ Ein Mann singt", 2),
        ("他来了。她走了！你呢？", 3),
        ("「行く。」と彼は言った。", 1),
        ("वह आया। वह गई।", 2),
    ],
)
def test_where_sentences_end(german, line, count):
    roots = german.decode(line)[0].derivation.children
    assert (len(roots) if all(root.rule.label == "S" for root in roots) else 1) == count


def test_the_gap_between_sentences_is_the_targets(tiny):
    pairs = [("He comes.", "他来。"), ("She goes.", "她走。")]
    assert (
        tiny("\n".join(map(" = ".join, pairs))).translate("She goes. He comes.") == "她走。他来。"
    )
    back = tiny("\n".join(f"{f} = {e}" for e, f in pairs))
    assert back.translate("她走。他来。") == "She goes. He comes."


def test_rivals_of_a_line_differ_in_one_sentence_and_their_scores_add_up(model):
    sentences = ["Ich möchte ein Boot mieten.", "Wo ist der große Park?"]
    first, second = (model.decode(sentence, 6) for sentence in sentences)
    expected = {f"{one.text} {second[0].text}": one.score + second[0].score for one in first}
    expected |= {f"{first[0].text} {two.text}": first[0].score + two.score for two in second}
    found = model.decode(" ".join(sentences), 6)
    assert len(found) == 6
    assert found[0].text == f"{first[0].text} {second[0].text}"
    for entry in found:
        assert entry.score == pytest.approx(expected[entry.text])
        weighted = sum(model.weights.get(name, 0) * value for name, value in entry.features.items())
        assert entry.score == pytest.approx(weighted, abs=1e-3)
