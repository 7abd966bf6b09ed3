"""The decoder with its helps turned off, and its search laid open."""

import json
import re

import pytest

import hiero
from tests.helpers import ROOT, read, run, write

EXAMPLES = ROOT / "docs/examples"
TOY = ("--grammar", EXAMPLES / "toy.grammar", "--weights", EXAMPLES / "toy.weights")
BARE = (*TOY, "--no-glue", "--no-copy")
SENTENCE = "ich habe das Buch gelesen"


def test_a_line_without_a_derivation_is_empty_and_a_warning_says_how_far_it_came():
    result = run("decode", *BARE, stdin=f"ich\nich habe das Heft gelesen\n{SENTENCE}\n")
    assert result.stdout == "I\n\nI have read the book\n"
    (warning,) = [line for line in result.stderr.splitlines() if "warning" in line]
    assert "line 2 has no derivation" in warning
    assert 'the longest part that parses is "ich" (0-1)' in warning
    assert 'no rule covers "habe" (1-2), "Heft gelesen" (3-5)' in warning


def test_derivations_may_repeat_their_words(refusal):
    lists = [
        [
            line.split(" ||| ")
            for line in run(
                "decode", *BARE, "--kbest", 9, *flag, stdin=f"x\n{SENTENCE}"
            ).stdout.splitlines()
        ]
        for flag in ([], ["--derivations"])
    ]
    assert [len(entries) for entries in lists] == [4, 6]
    assert {entry[1] for entry in lists[0]} == {entry[1] for entry in lists[1]}
    assert {entry[0] for entry in lists[1]} == {"1"}
    assert "--kbest" in refusal("decode", *TOY, "--derivations")


def test_each_help_can_be_turned_off_alone(tmp_path, caplog):
    grammar = write(tmp_path / "g", "[X] ||| a ||| b ||| F=1", "[X] ||| [X,1] a ||| [1] c ||| F=1")

    def outputs(sentence, glossary=None, **settings):
        decoder = hiero.Decoder(grammar, {"F": 1}, settings=hiero.DecodeSettings(**settings))
        return {one.text for one in decoder.decode(sentence, 99, glossary=glossary)}

    assert outputs("a a", copy=False) == {"b b", "b c"}
    assert outputs("a a", glue=False) == {"b c", "a c"}
    assert outputs("a z", copy=False) == outputs("a z", glue=False) == set()
    assert outputs("z a", {"z": "y"}, copy=False, glue=False) == {"y c"}
    assert len(outputs("a " * 30, copy=False, glue=False)) == 1
    assert outputs("a " * 30, copy=False, glue=False, max_span=10) == set()
    assert re.search(r"\(0-10\).*--max-span", caplog.records[-1].getMessage())


def test_without_glue_a_parse_must_end_in_the_start_symbol(tmp_path, caplog):
    grammar = write(
        tmp_path / "g", "[NP] ||| a ||| b ||| F=1", "[S] ||| [NP,1] v ||| [1] w ||| F=1"
    )

    def outputs(sentence, *roots):
        settings = hiero.DecodeSettings(glue=False, copy=False, glue_label=roots)
        return [
            one.text for one in hiero.Decoder(grammar, {"F": 1}, settings=settings).decode(sentence)
        ]

    assert (outputs("a v"), outputs("a", "NP"), outputs("a")) == (["b w"], ["b"], [])
    assert "all of it parses as NP, but not as S" in caplog.text


def test_trees_and_lattices_may_have_no_derivation_either(tmp_path, caplog):
    settings = hiero.DecodeSettings(glue=False, copy=False)
    rules = write(tmp_path / "t", "(S x0:A x1:B) -> x1 x0", "(A a) -> x", "(B b) -> y")
    trees = hiero.Decoder(rules, settings=settings)
    assert trees.decode("(S (A a) (B b))")[0].text == "y x"
    assert trees.decode("(S (B b) (A a))") == []
    lattices = hiero.Decoder(
        EXAMPLES / "toy.grammar", {"P": 1}, settings=settings, input_format="plf"
    )
    assert lattices.decode("((('x',0,1),('ich',-5,1),),)")[0].text == "I"
    assert lattices.decode("((('x',0,1),('ich',-5,1),),(('x',0,1),),)") == []
    assert "from node 0 to node 1" in caplog.text


def test_a_model_may_be_trained_and_stored_without_copies(small, tmp_path, caplog):
    write(tmp_path / "dev.de", *read(tmp_path / "dev.de")[:-1], "Xyzzy")
    hiero.train(small, tmp_path / "m", overrides={"decode": {"copy": False}})
    assert "lines without a derivation count as empty" in caplog.text
    assert json.loads((tmp_path / "m/model.json").read_text())["format"] == 3
    model, known = hiero.load(tmp_path / "m"), read(tmp_path / "train.de")[0]
    assert model.translate([f"{known} Xyzzy.", known])[0] == "" != model.translate(known)
    assert model.draft("Xyzzy") == hiero.Draft("", 0.0)


def test_the_chart_lists_each_cells_pops_in_order():
    decoder = hiero.Decoder(
        EXAMPLES / "toy.grammar", {"P": 1}, settings=hiero.DecodeSettings(copy=False)
    )
    explanation = decoder.explain(SENTENCE, chart=True)
    cells = {cell.partition(":")[0]: cell.split("\n") for cell in explanation.chart.split("\n\n")}
    heading, _, *pops = cells["[1,5] habe das Buch gelesen"]
    assert heading.endswith("1 cube, 2 points, 2 pops, 1 item")
    assert [re.split(r"  +", pop.strip()) for pop in pops] == [
        [
            "*",
            "1",
            "-0.400",
            "1,1",
            "1",
            "[X] ||| habe [X,1] gelesen ||| have read [X,1] ⇒ have read the book",
        ],
        ["2", "-0.500", "2,1", "1", "[X] ||| habe [X,1] gelesen ||| read [X,1] ⇒ read the book"],
    ]
    assert explanation.chart in str(explanation) and 'id="chart"' in explanation.html()
    assert "… and 1 more pop" in decoder.explain(SENTENCE, chart=True, pops=1).chart
    assert "The chart" not in str(decoder.explain(SENTENCE))


def test_the_chart_of_a_failed_parse_is_shown_before_the_error():
    result = run("explain", *BARE, "--chart", "habe das Buch", status=2)
    assert "[1,3] das Buch: 2 cubes" in result.stdout
    assert 'no derivation to explain: the longest part that parses is "das Buch"' in result.stderr


def test_a_models_chart_marks_a_whole_derivation(model):
    chart = model.explain("Wo ist der Park? Ich suche ein Boot.", chart=True, pops=1).chart
    assert len(re.findall(r"the goal: .*\n.*\n\*", chart)) == 2


@pytest.mark.parametrize("name", ["inner_comma", "length_ratio"])
def test_everything_runs_as_plain_python_with_the_same_results(tmp_path, name):
    pairs = {"f": ["a b , c", "b a", "c"], "e": ["x y , z", "x y", "z z"]}
    pairs["a"] = ["0-0 1-1 2-2 3-3", "0-1 1-0", "0-0 0-1"]
    source, target, links = (write(tmp_path / key, *lines) for key, lines in pairs.items())
    features = [f"--user-features={EXAMPLES / one}.py" for one in ("length_difference", name)]

    def outputs(folder, **env):
        folder.mkdir()
        run(
            "extract",
            "--source",
            source,
            "--target",
            target,
            "--alignment",
            links,
            "--output",
            folder / "g",
            env=env,
        )
        run("lm", target, "--order", 3, "--output", folder / "lm", env=env)
        system = "--grammar", folder / "g", "--lm", folder / "lm", *features
        results = [
            run("export", folder / "g", env=env),
            run("decode", *system, "--kbest", 20, "--beam", 5, stdin="b a , c q", env=env),
        ]
        if name != "inner_comma":  # forcing with a span feature would be compiled for this alone
            results.append(run("force", *system, "--source", source, "--ref", target, env=env))
        return [result.stdout for result in results], "".join(result.stderr for result in results)

    plain, notes = outputs(tmp_path / "plain", NUMBA_DISABLE_JIT="1")
    assert "compiling" not in notes and "Warning" not in notes
    assert plain == outputs(tmp_path / "compiled")[0]
    assert plain[1].count("\n") > 3
