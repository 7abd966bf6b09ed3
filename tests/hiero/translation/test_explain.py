import pytest

import hiero
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.glossary import NO_TERMS
from hiero.translation.explain.explanation import explain
from hiero.translation.input.reader import Reader
from hiero.translation.parts import SystemFiles
from hiero.translation.system import System
from hiero.translation.translator import Translator
from tests.helpers import read, run, write

SENTENCE = "Wir haben ein neues Boot gekauft."


def test_contributions_add_up_to_the_score(model, demo):
    for sentence in [*read(demo / "test.de")[:30], "Xyzzy {name} Boot", "Wo ist der Park? " * 60]:
        explanation = model.explain(sentence)
        parts = [*(step.score for step in explanation.steps), *explanation.whole_sentence.values()]
        assert sum(parts) == pytest.approx(model.decode(sentence)[0].score, abs=1e-3)
        assert explanation.text == model.translate(sentence)
        for other in explanation.alternatives:
            assert sum(other.differences.values()) == pytest.approx(-other.loss, abs=1e-3)


def test_terminal_form_links_the_trees_by_number(tmp_path):
    grammar = write(tmp_path / "g", "[X] ||| [X,1] de [X,2] ||| [X,2] of [X,1] ||| F=2")
    system = System(SystemFiles((str(grammar),)))
    translator = Translator(system, {"F": 1}, hiero.DecodeSettings(), Reader(system, TextCodec()))
    text = str(explain(translator, "a de b", 1, NO_TERMS))
    assert "└─ X2  [X3] de [X4]\n   ├─ X3  a\n   └─ X4  b" in text
    assert "└─ X2  [X4] of [X3]\n   ├─ X4  b\n   └─ X3  a" in text
    assert "a de b\n           lost on F -2.00" in text


def word_boxes(browser, path):
    browser.get(path.as_uri())
    script = (
        "return [...document.querySelectorAll('.word')].map(w => [w.textContent, "
        "w.getBoundingClientRect().toJSON()])"
    )
    return browser.execute_script(script)


def test_page_shows_markup_as_text(demo, tmp_path, browser):
    line = "Wir haben ein neues Kanu gekauft. <script>"  # a new word gives it rivals
    run("explain", demo / "model", "--html", tmp_path / "page.html", stdin=line)
    assert [word for word, _ in word_boxes(browser, tmp_path / "page.html")].count("<script>") == 2
    assert browser.find_element("id", "translation").text == "We have bought a new Kanu. <script>"
    assert not browser.find_elements("tag name", "script")
    shown = [
        float(cell.text) for cell in browser.find_elements("css selector", "#contributions .score")
    ]
    assert sum(shown) == pytest.approx(float(browser.find_element("id", "total").text), abs=0.01)
    assert browser.find_elements("css selector", ".link") and browser.find_elements(
        "css selector", "#alternatives td"
    )


@pytest.mark.parametrize(
    ("sentence", "direction"),
    [
        (f"{SENTENCE} " * 8, 1),
        ("שלום עולם مرحبا بالعالم الجميل", -1),
        ("私 は テニス部員 です রবীন্দ্রনাথের জন্ম สวัสดี", 1),
    ],
)
def test_words_keep_their_size_and_never_overlap(model, tmp_path, browser, sentence, direction):
    explanation = model.explain(sentence)
    boxes = [
        box for _, box in word_boxes(browser, write(tmp_path / "page.html", explanation.html()))
    ]
    assert min(box["height"] for box in boxes) >= 14
    size = len(explanation.translation.source)
    for row in (boxes[:size][::direction], boxes[size:][::direction]):
        assert all(one["right"] < two["left"] for one, two in zip(row, row[1:], strict=False))


def test_notebooks_get_the_same_picture(model):
    explanation = model.explain(SENTENCE)
    assert explanation.svg() in explanation._repr_html_()
    assert explanation.svg() in explanation.html()


def test_rule_lookup_lists_the_best_first(model, demo):
    found = model.rules("[X] mieten")
    assert len(found) > 1
    assert [score for score, _ in found] == sorted((score for score, _ in found), reverse=True)
    assert model.rules("no such phrase") == []
    assert (
        "[X] ||| Bahnhof ||| station ||| "
        in run("rules", demo / "model", "Bahnhof", "--limit", 1).stdout
    )


def test_forcing_names_what_is_out_of_reach(tmp_path, model):
    grammar = write(tmp_path / "g", "[X] ||| a ||| x ||| F=1", "[X] ||| b ||| y ||| F=1")
    found = hiero.Decoder(grammar, {"F": 1}).force("a b a", "x never seen x")
    assert (found.reference_spans, found.source_spans, found.prefix) == ([(1, 3)], [(1, 2)], (1, 1))
    result = run(
        "force",
        "--grammar",
        grammar,
        "--ref",
        write(tmp_path / "r", "x y", "y x"),
        stdin="a b\na b\n",
    )
    assert [line.split()[0] for line in result.stdout.splitlines()] == ["reachable", "unreachable"]
    assert "1 of 2 references are reachable (50.0%)" in result.stderr
    assert (
        model.force("Ich möchte ein Boot mieten.", "I would like to hire a boat.").words[4]
        == "hire"
    )


def test_glossary_longest_match_choice_and_reordering(tmp_path):
    grammar = write(
        tmp_path / "g", "[X] ||| [X,1] v ||| V [X,1] ||| F=1", "[X] ||| a b c d ||| whole ||| F=9"
    )
    hiero.estimate_lm(write(tmp_path / "text", "V liked term"), tmp_path / "lm")
    decoder = hiero.Decoder(grammar, {"F": 5, "LanguageModel": 1}, tmp_path / "lm")
    glossary = write(
        tmp_path / "terms", "# comment", "a b\tshort", "b c d\todd term", "b c d\tliked term"
    )
    assert decoder.decode("a b c d")[0].text == "whole"
    assert decoder.decode("a b c d v", glossary=glossary)[0].text == "a V liked term"
    assert decoder.decode("b c d v", glossary=glossary)[0].alignment == [
        (i, j) for i in range(3) for j in (1, 2)
    ]


def test_glossary_holds_in_every_race_sentence(race, tmp_path):
    system = ["--grammar", race / "grammar", "--lm", race / "lm", "--weights", race / "weights"]
    terms = write(tmp_path / "terms", "mann\tfine fellow")
    outputs = run(
        "decode", *system, "--glossary", terms, stdin=(race / "input.de").read_text()
    ).stdout.splitlines()
    counts = [line.split().count("mann") for line in read(race / "input.de")]
    assert sum(counts) > 100
    assert [line.count("fine fellow") for line in outputs] == counts


def test_raw_terms_and_placeholders_come_through_as_typed(model):
    assert (
        model.translate("Wo ist der bahnhof?", glossary={"Bahnhof": "St. Pancras (C++)"})
        == "Where is the St. Pancras (C++)?"
    )
    for kept in (
        "https://a.example/Hotel?x=1&y=ü",
        "ich@hotel.example",
        "{name}",
        "{Zimmer}",
        "%s",
        "%(count)d",
        "%1$s",
        "{{ Zug }}",
    ):
        assert model.translate(f"Ich brauche {kept}.") == f"I need {kept}."
        assert model.translate(f"{kept} ist nicht geöffnet.") == f"{kept} is not open."


@pytest.mark.parametrize(
    "piece",
    [
        "10:30",
        "%u",
        "%02X",
        "%1",
        "%dm",
        "{a}/{b}",
        "{name}s",
        "%s:%d",
        "foo_bar",
        "c++",
        "#tag",
        "x.example/a?b=1",
        "o'brien@b.example",
        "5 €",
        "[foo]",
        "|||",
        "a=b",
        "a\\1",
        "\u0645\u06cc\u200c\u0631\u0648\u0645",
    ],
)
def test_copied_pieces_keep_their_spelling(model, piece):
    assert model.translate(f"Xyzzy {piece} plugh") == f"Xyzzy {piece} plugh"


def test_tags_hug_their_content_and_keep_their_case(model):
    assert model.translate("<b>Zimmer</b>") == "<b>Room</b>"
    assert model.translate("{ZIMMER} <B>Zimmer</B>") == "{ZIMMER} <B>room</B>"


def test_raw_terms_match_beside_full_stops_and_by_exact_case_first(model):
    glossary = {"Acme Inc.": "ACME", "Zimmer": "CHAMBER", "Masse": "mass", "US": "USA", "us": "we"}
    assert model.translate("Acme Inc. ist", glossary=glossary) == "ACME is"
    assert "CHAMBER." in model.translate("ein Zimmer. und", glossary=glossary)
    assert model.translate("Maße US us", glossary=glossary) == "Maße USA we"
