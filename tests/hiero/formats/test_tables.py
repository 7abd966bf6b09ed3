import csv
import random

import pytest

from hiero import HieroError
from hiero.formats.terms import read_terms
from tests.helpers import run, write
from tests.hiero.formats.samples import PAIRS, languages_of, pairs_of, put, table, tbx, xlsx

KINDS = {
    "a.csv": table,
    "semicolon.csv": lambda rows: table(rows, ";"),
    "a.tsv": lambda rows: table(rows, "\t"),
    "a.xlsx": xlsx,
}
NOTED = [(*pair, "ask the client") for pair in PAIRS]
LAYOUTS = {
    "header": [("German", "English"), *PAIRS],
    "own names": [("Deutsch", "Englisch"), *PAIRS],
    "codes": [("de-DE", "en_GB"), *PAIRS],
    "roles": [("Target", "Source text"), *(pair[::-1] for pair in PAIRS)],
    "title": [("Client glossary, 2024",), (), ("de", "en"), *PAIRS],
    "wide title": [("Project", "Harbour"), ("Source (de)", "Target (en)"), *PAIRS],
    "empty rows": [(), PAIRS[0], ("", ""), *PAIRS[1:], ()],
    "trailing separator": [(*pair, "") for pair in PAIRS],
    "empty first column": [("", *pair) for pair in PAIRS],
    "ids": [(number, *pair) for number, pair in enumerate(PAIRS, 1)],
    "keys": [(f"menu.{key}", *pair) for key, pair in zip("abc", PAIRS, strict=True)],
    "strange header": [("Nr", "Links", "Rechts"), *((n, *pair) for n, pair in enumerate(PAIRS))],
    "a note": [NOTED[0], *PAIRS[1:]],
    "named notes": [("id", "Notes", "de", "en"), *((1, "ask", *pair) for pair in PAIRS)],
}


def padded(rows):
    """As a spreadsheet saves them."""
    width = max(map(len, rows))
    return [(*row, *[""] * (width - len(row))) for row in rows]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", KINDS)
def test_what_is_not_text_is_skipped(tmp_path, name, layout):
    path = put(tmp_path / name, KINDS[name](padded(LAYOUTS[layout])))
    assert pairs_of(path) == read_terms([path], ("de", "en")) == PAIRS


@pytest.mark.parametrize("name", KINDS)
def test_a_title_needs_no_separators(tmp_path, name):
    path = put(tmp_path / name, KINDS[name](LAYOUTS["title"]))
    assert (pairs_of(path), languages_of(path)) == (PAIRS, ("de", "en"))


@pytest.mark.parametrize("name", KINDS)
def test_unclear_columns_are_listed_and_can_be_picked(tmp_path, name):
    path = put(tmp_path / name, KINDS[name](NOTED))
    with pytest.raises(HieroError, match="line 1: .*A 'Wo ist.*C 'ask the client'; .*--columns"):
        pairs_of(path)
    assert pairs_of(path, columns="A,b") == pairs_of(path, columns="1,2") == PAIRS
    with pytest.raises(HieroError, match="has no columns 'A,D'"):
        pairs_of(path, columns="A,D")
    put(path, KINDS[name]([("Ours", "Theirs", "Remarks"), *NOTED]))
    assert pairs_of(path, columns="ours, Theirs") == PAIRS
    put(path, KINDS[name]([("German", "English", "French"), *NOTED]))
    with pytest.raises(HieroError, match="the languages de, en, fr"):
        pairs_of(path)
    assert pairs_of(path, languages=("de", "en")) == pairs_of(path, columns="A,B") == PAIRS


@pytest.mark.parametrize("seed", range(30))
def test_what_a_spreadsheet_writes_comes_back(tmp_path, seed):
    rng = random.Random(seed)
    words = ["Haus", "house", '"so"', "a,", "b;", "it's", '5"', "x\ny", "ü"]
    rows = [[" ".join(rng.choices(words, k=rng.randint(2, 5))) for _ in "ab"] for _ in range(8)]
    separator, quoting = rng.choice(",;\t"), rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    path = put(tmp_path / "a.csv", table(rows, separator, quoting=quoting))
    assert pairs_of(path) == pairs_of(put(tmp_path / "a.xlsx", xlsx(rows)))
    assert len(pairs_of(path)) >= len(rows)


def test_quotes_in_a_plain_file_belong_to_the_sentence(tmp_path):
    pairs = [('"Hallo', '"Hello'), ('Welt."', 'world."'), ('"Ja."', '"Yes."'), ("a, b", "c")]
    assert pairs_of(write(tmp_path / "a.tsv", *map("\t".join, pairs))) == pairs


@pytest.mark.parametrize("pair", [("es", "it"), ("Deutsch", "German"), ("Quelle", "source")])
def test_a_first_term_is_not_taken_for_a_header(tmp_path, pair):
    path = write(tmp_path / "a.tsv", "\t".join(pair), "Zug\ttrain")
    assert read_terms([path], ("de", "en")) == [pair, ("Zug", "train")]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", "a,b\nc,d\nHallo, Welt,hello\n", "line 3: this row has 3 cells, not 2"),
        ("a.csv", 'a,b\nc,d\n"e,f\ng,h\n', "line 3: a cell's quotes are broken"),
        ("a.tsv", "a\tb\nc d\ne\tf\n", "line 2: expected one tab"),
        ("a.de", "Ja, gern.\nNein, danke.\n", "line 1: expected one tab"),
    ],
)
def test_a_row_that_would_make_a_wrong_pair_is_refused(tmp_path, name, text, cause):
    with pytest.raises(HieroError, match=cause):
        pairs_of(put(tmp_path / name, text))


def test_sheets(tmp_path, caplog, monkeypatch):
    sheets = [("Step 1", "fill in")], [("de", "en"), PAIRS[0]], [("en", "de"), ("one", 1)]
    path = put(tmp_path / "a.xlsx", xlsx(*sheets))
    assert pairs_of(path) == [PAIRS[0], ("1", "one")]
    assert "sheet 'Sheet' is left out" in caplog.text
    monkeypatch.setattr("hiero.formats.archives.MAX_UNPACKED", 1000)
    with pytest.raises(HieroError, match="unpacks to .* and the limit is"):
        pairs_of(path)


def test_a_note_never_becomes_a_term(tmp_path, caplog):
    path = write(tmp_path / "g.tsv", "# terms", "Zug\ttrain", "Bahnhof\t\task the client")
    assert read_terms([path], ("de", "en")) == [("Zug", "train")]
    assert "terms whose target is empty are skipped: 1 in all, on line 3" in caplog.text
    with pytest.raises(HieroError, match="line 1: this term's target is empty"):
        read_terms([write(path, "Bahnhof\t\task the client")], ("de", "en"))


def test_a_term_base_gives_its_synonyms_but_not_what_it_deprecates(tmp_path):
    status = '<termNote type="administrativeStatus">deprecatedTerm-admn-sts</termNote>'
    more = f"<tig><term>rail</term></tig><tig><term>choo</term>{status}</tig>"
    text = tbx([("Zug", "train")]).replace("train</term></tig>", f"train</term></tig>{more}")
    terms = read_terms([put(tmp_path / "a.tbx", text)], ("en", "de"))
    assert terms == [("train", "Zug"), ("rail", "Zug")]


def test_glossaries_of_any_format_steer_a_translation(tmp_path, demo, model):
    first = put(tmp_path / "a.tbx", tbx([("Hafen", "port")]))
    second = put(tmp_path / "b.xlsx", xlsx([("English", "German"), ("garden", "Park")]))
    lines = "Wo ist der Hafen?\nWo ist der Park?\n"
    done = run("translate", demo / "model", "--glossary", first, "--glossary", second, stdin=lines)
    assert done.stdout == "Where is the port?\nWhere is the garden?\n"
    assert model.translate("Wo ist der Park?", glossary=second) == "Where is the garden?"


HOUSE = [("Haus", "house")]


@pytest.mark.parametrize(
    "text",
    [
        "Source language,German\nTarget language,English\n\nGerman,English\nHaus,house",
        "Languages,German,English,\nID,Note,German,English\n1,check it,Haus,house",
        "source_lang,target_lang,source,target\nde,en,Haus,house",
        "English [en-US],German [de-DE]\nhouse,Haus",
        "English - United States;German*\nhouse;Haus",
        "#,English,German\n1,house,Haus",
        "No,German,English\n1,Haus,house",
        "Translation,German\nhouse,Haus",
        "source,target,fuzzy\nHaus,house,False\nHund,cat,True",
        "1,Haus,house\n2,,\n3,,\n4,,",
    ],
)
def test_headers_as_programs_write_them(tmp_path, text):
    path = put(tmp_path / "a.csv", text)
    assert pairs_of(path, languages=("de", None)) == read_terms([path], ("de", "en")) == HOUSE


@pytest.mark.parametrize("pair", [("Original", "Translation"), ("Es", "It"), ("so", "su")])
def test_a_later_row_is_not_taken_for_a_header(tmp_path, pair):
    rows = [*HOUSE, pair, ("Hund", "dog")]
    assert pairs_of(put(tmp_path / "a.csv", table(rows))) == rows


def test_languages_in_every_row_are_no_header(tmp_path):
    path = put(tmp_path / "a.csv", "German,English,Haus,house\n" * 2)
    with pytest.raises(HieroError, match="--columns"):
        pairs_of(path)
    assert pairs_of(path, columns="C,D") == HOUSE * 2


def test_columns_are_never_ignored_silently(tmp_path, caplog):
    path = put(tmp_path / "a.xlsx", xlsx([*HOUSE, ("Hund", "#N/A")]))
    assert pairs_of(path, columns="X,Y") == [*HOUSE, ("Hund", "")]
    assert "has no columns X,Y" in caplog.text
    for columns in ("A, a", "A,B,A", "A"):
        with pytest.raises(HieroError, match="--columns takes"):
            pairs_of(path, columns=columns)


def test_omegats_glossary_has_a_column_of_comments(tmp_path):
    lines = "# Glossary in tab-separated format -*- coding: utf-8 -*-", *["Haus\thouse\tnoun"] * 2
    assert read_terms([write(tmp_path / "glossary.txt", *lines)], ("de", "en")) == HOUSE * 2


@pytest.mark.parametrize(("name", "code"), [("العربية", "ar"), ("Suomi", "fi"), ("Yoruba", "yo")])
def test_a_language_may_have_its_own_name(tmp_path, name, code):
    assert languages_of(write(tmp_path / "a.csv", f"No.,English,{name}", "1,a,b")) == ("en", code)
