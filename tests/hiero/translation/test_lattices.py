"""Lattices from end to end. `tests/decoder` checks the search itself."""

import math
import random

import pytest

import hiero
from hiero.api.demo import write_corpus
from hiero.engines.decoder import search
from hiero.text.segments.plf import MAX_EDGES, MAX_NODES, parse_plf
from tests.helpers import ROOT, read, run, write

CHOICE = "((('a',-1,1),('b',-0.5,1),),(('c',0,1),),)"


@pytest.fixture
def grammar(tmp_path):
    return write(tmp_path / "g", *(f"[X] ||| {word} ||| {word.upper()} ||| F=1" for word in "abc"))


def decoder_of(grammar, **weights):
    return hiero.Decoder(grammar, {"F": 1} | weights, input_format="plf")


def confusion_network(*slots):
    return repr(tuple(tuple((word, score, 1) for word, score in slot.items()) for slot in slots))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"((('it\'s',1,1)))", ("it's", [1], {})),
        ("( ( ( 'don't' , -1e-2 , .5 , 1.0 , ) , ) , ) ", ("don't", [-0.01, 0.5], {})),
        ("""((("it's",1),),)""", ("it's", [], {})),
        (r"((('),(\\',2,1),),)", ("),(\\", [2], {})),
        ("(((',',{'A': 1, 'B':-2,},1),),)", (",", [], {"A": 1, "B": -2})),
        ("((('<eps>',0.5,A=2,1),),)", ("", [0.5], {"A": 2})),
    ],
)
def test_an_edge_as_each_peer_writes_it(text, expected):
    assert parse_plf(text) == [(0, 1, *expected)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("((('a',1,1),),", "expected '(' to begin a node at column 15, not the end of the line"),
        ("((('a',1,1),'b'),)", "expected '(' to begin an edge at column 13"),
        ("((('a,1,1),('b',1,1),),)", "expected ',' after the word"),
        ("((('a',1,1),),) x", "expected nothing after the lattice"),
        ("((('a',nan,1),),)", "expected a number"),
        ("((('a',1e999,1),),)", "'1e999' is too large"),
        ("((('a',1+1,1),),)", "expected ')' or ',' in an edge"),
        ("(((__import__('os').getcwd(),1,1),),)", "expected a word in quotes"),
        ("((('a',0.5),),)", "must end with a whole number"),
        ("((('a',),),)", "must end with a whole number"),
        ("((('a',1,0),),)", "distance 0; a lattice may have no cycle"),
        ("((('a',1,1),),(('b',1,-1),),)", "'b' of node 1 has the distance -1"),
        ("((('a',1,5),),)", "leads to node 5, past the last, 1"),
        ("((('a',1,1),),(),)", "no path leads"),
        ("(" * 100_000, "expected a word in quotes"),
        (confusion_network(*[{"a": 0}] * (MAX_NODES + 1)), "at most 2,000 nodes"),
        (confusion_network(dict.fromkeys(map(str, range(MAX_EDGES + 1)), 0)), "20,000 edges"),
        (repr(tuple((("a", 1), ("b", min(200, n))) for n in range(1500, 0, -1))), "too many ways"),
        (confusion_network(*[{"a": 0, "*EPS*": 0}] * 500), "runs of empty edges"),
    ],
    ids=lambda text: text[:30],
)
def test_a_faulty_lattice_is_refused_with_its_line(grammar, text, cause):
    results = decoder_of(grammar).decode_all([CHOICE, text])
    assert next(results)[0].text == "B C"
    with pytest.raises(hiero.HieroError, match="^the input, line 2: ") as error:
        next(results)
    assert cause in str(error.value)


def test_the_command_takes_lattices_among_sentences(grammar):
    lines = [CHOICE, "a ( b )", "", "()", "((('*EPS*',0,1),),)", "((('a b',0,2),('c',0,1)),(),)"]
    command = "decode", "--grammar", grammar, "--input-format", "plf"
    found = run(*command, "--show-path", stdin="\n".join(lines)).stdout
    assert found == "B C ||| b c\nA ( B ) ||| a ( b )\n\n\n\nA B ||| a b\n"
    failed = run(*command, stdin=f"{CHOICE}\n(((", status=2)
    assert failed.stdout == "B C\n"
    assert "standard input, line 2: expected a word" in failed.stderr
    assert "add --input-format plf" in run(*command[:3], stdin=CHOICE).stderr


def test_scores_are_features(grammar, caplog):
    lattice = "((('a',0.1,{'Heard':2,'Other':1},1),('b',1,1),),)"
    (best,) = decoder_of(grammar, LatticeLog_0=1, Heard=1).decode(lattice)
    assert best.features == pytest.approx(
        {"F": 1, "Heard": 2, "LatticeLog_0": -1, "WordPenalty": -1 / math.log(10)}
    )
    assert "score Other has no weight" in caplog.text
    assert decoder_of(grammar, LatticeCost=-1).decode(CHOICE)[0].text == "A C"
    with pytest.raises(hiero.HieroError, match="-1 is negative, but LatticeLog_0 needs"):
        decoder_of(grammar, LatticeLog_0=1).decode(CHOICE)


def test_moses_takes_natural_logs_of_the_scores(grammar, tmp_path):
    lines = "[feature]", "InputFeature num-input-features=1", "[weight]", "InputFeature0= 2"
    decoder = hiero.Decoder(grammar, write(tmp_path / "moses.ini", *lines), input_format="plf")
    found = decoder.decode("((('a',0.5,1),('b',0,1),),)", 3)
    assert [one.score for one in found] == pytest.approx(
        [2 * math.log(0.5), -100 + 2 * math.log(0.5), -200]
    )


def test_joshuas_lattice_test(shared):
    folder = shared / "reference/joshua-lattice"
    files = folder / "grammar.test", folder / "joshua.config", folder / "test.lm"
    decoder, theirs = hiero.Decoder(*files, input_format="plf"), {}
    for line in read(folder / "output.expected"):
        number, text, _, score = line.split(" ||| ")
        theirs.setdefault(int(number), {})[text] = float(score)
    offset = 2 / math.log(10)  # Joshua's word penalty counts <s> and </s>
    for number, found in enumerate(decoder.decode_all(read(folder / "input"), 6)):
        ours = {one.text: one.score + offset for one in found}
        assert ours == pytest.approx(theirs.pop(number), abs=0.002)
    assert not theirs


def test_a_huge_lattice_shares_its_pops(grammar, monkeypatch):
    lattice = confusion_network(*[{"a": 0, "b": -1, "c": -2}] * 2)
    assert len(decoder_of(grammar).decode(lattice, 100)) == 36
    monkeypatch.setattr(search, "_MOST_SPANS", 0)
    assert len(decoder_of(grammar).decode(lattice, 100)) < 36


def test_explain_shows_the_path_taken(grammar):
    explanation = decoder_of(grammar, PassThrough=-9).explain(CHOICE, 1)
    parts = [*(step.score for step in explanation.steps), *explanation.whole_sentence.values()]
    assert sum(parts) == pytest.approx(explanation.translation.score) == 1.5
    assert "by the path: <bdi>a c</bdi>" in explanation.html()
    command = "explain", "--grammar", grammar, "--input-format", "plf"
    shown = run(*command, CHOICE).stdout
    assert shown.startswith("Path taken: b c\nB C\n")
    assert "by the path: a c" in shown
    assert "standard input, line 2: " in run(*command, stdin="\n(((", status=2).stderr


def test_a_glossary_is_not_dropped_silently(grammar):
    with pytest.raises(hiero.HieroError, match="a glossary cannot be used on a lattice"):
        decoder_of(grammar).decode(CHOICE, glossary={"a": "x"})


def test_tuning_learns_to_trust_the_scores(grammar, tmp_path):
    rng = random.Random(1)
    sentences = [rng.choices("abc", k=6) for _ in range(20)]
    lattices = (
        confusion_network(*({one: 0 if one == word else -1 for one in "abc"} for word in words))
        for words in sentences
    )
    source = write(tmp_path / "dev.plf", *lattices)
    reference = write(tmp_path / "dev.ref", *(" ".join(words).upper() for words in sentences))
    tuned = hiero.tune_weights(decoder_of(grammar, LatticeCost_0=0), source, reference)
    assert tuned.curve[0] < 20
    assert tuned.score == pytest.approx(100)
    assert tuned.weights["LatticeCost_0"] > 0


def test_a_model_takes_raw_words(demo, model):
    lattice = confusion_network(
        {"Wo": 0, "Wog": 0}, {"isst": 0, "ist": 0}, {"äh": 0, "": 0}, {"der": 0}, {"Bahnhof?": 0}
    )
    expected = model.translate("Wo ist der Bahnhof?")
    listener = hiero.load(demo / "model", input_format="plf")
    assert listener.translate([lattice, "Wo ist der Bahnhof?"]) == [expected] * 2
    assert listener.draft(lattice).unknown_words == ()
    assert listener.translate(confusion_network({"Zug": 0}, {"12": -1, "13": 0})).endswith(" 13")
    tagged = listener.translate(confusion_network({"<b>Zug</b>": 0}, {"Park<br/>": 0}))
    assert all(tag in tagged for tag in ("<b>", "</b>", "<br/>"))
    found = run("translate", demo / "model", "--input-format", "plf", stdin=lattice)
    assert found.stdout == expected + "\n"


def test_rules_on_demand_find_what_stored_ones_do(tmp_path):
    config = write_corpus(tmp_path, {"train": 150, "dev": 8, "test": 12})
    head = config.read_text()
    systems = []
    for kind in ("on-demand", "stored"):
        config.write_text(f'{head}\n[model]\nrules = "{kind}"\nlexicon = false\nmemory = false\n')
        hiero.train(config, tmp_path / kind)
        systems.append(hiero.load(tmp_path / kind, input_format="plf"))
    rng, lines = random.Random(0), read(tmp_path / "test.de")
    vocabulary = [*" ".join(lines).split(), *["*EPS*"] * 10]
    for words in map(str.split, lines):
        lattice = repr(
            tuple(
                (
                    (word, 0, 1),
                    (rng.choice(vocabulary), 0.5, rng.randint(1, min(3, len(words) - at))),
                )
                for at, word in enumerate(words)
            )
        )
        found, stored = ([one.score for one in system.decode(lattice, 5)] for system in systems)
        assert found == pytest.approx(stored, abs=1e-3)


def test_the_network_scores_each_candidate_given_its_own_path():
    folder = ROOT / "tests/fixtures/format-2/model"
    lattice = confusion_network({"Sie": 0, "Er": 0}, {"oft": 0, "gern": 0}, {"eigen.": 0})
    found, model = hiero.load(folder, input_format="plf").decode(lattice, 30), hiero.load(folder)
    assert len({one.source for one in found}) > 1
    for one in found:
        forced = model.force(" ".join(one.source), one.text)
        assert one.features["neural"] == pytest.approx(forced.features["neural"], abs=1e-3)


@pytest.mark.parametrize("line", ['(" Hallo " , sagte er )', "(('a' , b ))", "( ) a", "('a')"])
def test_a_sentence_may_begin_with_brackets(grammar, line):
    assert decoder_of(grammar).decode(line)[0].source == tuple(line.split())
