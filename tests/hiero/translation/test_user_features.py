"""Features in a user's own files: the manual's three, and ones that go wrong."""

import json
import math
import re
import shutil

import numpy as np
import pytest

import hiero
from docs.examples.nested_swaps import NestedSwaps
from hiero.api.demo import write_corpus
from hiero.translation.features import feature_set
from tests.decoder import exhaustive
from tests.helpers import ROOT, read, run, write

EXAMPLES = ROOT / "docs/examples"
FILES = [EXAMPLES / f"{name}.py" for name in ("length_difference", "inner_comma", "length_ratio")]
FLAGS = [f"--user-features={path}" for path in FILES]
NAMES = {"LengthDifference": "rule", "InnerComma": "span", "LengthRatio": "output"}
SENTENCE = "Ich glaube, dass wir ein großes Taxi suchen sollten."


def word_count(side):
    return sum(isinstance(one, str) for one in side)


def recomputed(translation):
    nodes = [node for node in translation.derivation.walk() if node.rule.label != "S"]
    source, words = translation.source, translation.words
    return {
        "LengthDifference": sum(
            abs(word_count(one.rule.source) - word_count(one.rule.target)) for one in nodes
        ),
        "InnerComma": sum("," in source[one.start + 1 : one.end - 1] for one in nodes),
        "LengthRatio": abs(math.log((len(words) + 1) / (len(source) + 1))),
    }


@pytest.fixture(scope="module", params=["stored", "on-demand"])
def trained(request, once):
    """A model with the manual's three features, named by its config."""

    def fill(folder):
        config = write_corpus(folder, {"train": 150, "dev": 60, "test": 20})
        names = [shutil.copy(path, folder).rpartition("/")[2] for path in FILES]
        config.write_text(f"user_features = {json.dumps(names)}\n{config.read_text()}")
        model = {"rules": request.param, "memory": False}  # rule features do not score frames
        hiero.train(config, folder / "model", overrides={"model": model})

    return once(f"own-{request.param}", fill)


def test_the_manual_shows_the_files_as_they_are():
    manual = (ROOT / "docs/extending.md").read_text()
    for path in EXAMPLES.glob("*.py"):
        assert f"```python\n{path.read_text()}```" in manual


def test_they_are_tuned_and_saved(trained):
    manifest = json.loads((trained / "model/model.json").read_text())
    assert (manifest["format"], manifest["user_features"]) == (3, NAMES)
    for name, start in zip(NAMES, (-0.1, -0.1, -0.5), strict=True):
        assert manifest["weights"][name] != pytest.approx(start, abs=1e-6)
    assert not list((trained / "model").rglob("*.py"))
    assert "LengthDifference" in run("info", trained / "model").stdout.partition("needs")[2]


def test_their_values_are_in_lists_and_scores(trained):
    model, seen = hiero.load(trained / "model", user_features=FILES), set()
    sentences = [SENTENCE, *read(trained / "test.de")]
    for sentence in sentences:
        for one in model.decode(sentence, 30):
            assert {name: one.features.get(name, 0) for name in NAMES} == recomputed(one)
            total = sum(model.weights.get(name, 0) * value for name, value in one.features.items())
            assert one.score == pytest.approx(total, abs=1e-4)
            seen |= one.features.keys()
    assert seen >= NAMES.keys()
    lines = "\n".join(sentences)
    listed = run("translate", trained / "model", "--kbest", 30, *FLAGS, stdin=lines).stdout
    assert "LengthDifference=" in listed and "InnerComma=" in listed


def test_they_are_explained(trained, tmp_path):
    shutil.copytree(trained / "model", tmp_path / "m")
    manifest = json.loads((tmp_path / "m/model.json").read_text())
    # So that the winner has all three. One word more or less changes the ratio very little.
    manifest["weights"] |= {"LengthDifference": 5.0, "InnerComma": 5.0, "LengthRatio": 500.0}
    (tmp_path / "m/model.json").write_text(json.dumps(manifest))
    model = hiero.load(tmp_path / "m", user_features=FILES)
    explanation = model.explain(SENTENCE)
    values, steps = recomputed(explanation.translation), explanation.steps
    for name in ("LengthDifference", "InnerComma"):
        assert sum(step.contributions.get(name, 0) for step in steps) == 5 * values[name] > 0
    assert explanation.whole_sentence["LengthRatio"] == 500 * values["LengthRatio"] > 0
    parts = [*(step.score for step in steps), *explanation.whole_sentence.values()]
    assert sum(parts) == pytest.approx(explanation.translation.score, abs=1e-4)
    assert all(name in explanation.html() for name in NAMES)
    assert all("LengthDifference" in rule.features for _, rule in model.rules("ein"))


def test_a_model_is_refused_without_them_and_runs_nothing_from_its_folder(
    trained, tmp_path, refusal
):
    folder = shutil.copytree(trained / "model", tmp_path / "m")
    for name in ("LengthDifference.py", "length_difference.py", "features.py", "__init__.py"):
        write(folder / name, f"open({str(tmp_path / 'ran')!r}, 'w')")
    message = refusal("translate", folder, FLAGS[1])
    assert "lacks LengthDifference, LengthRatio" in message and "--user-features" in message
    assert not (tmp_path / "ran").exists()

    class InnerComma(hiero.RuleFeature):
        def score(self, rule):
            return 0

    with pytest.raises(hiero.HieroError, match="InnerComma as a feature of kind span, not rule"):
        hiero.load(folder, user_features=[FILES[0], InnerComma(), FILES[2]])


def test_a_model_keeps_the_features_that_it_was_trained_with(demo, model, caplog):
    other = hiero.load(demo / "model", user_features=FILES[0])
    assert "was trained without LengthDifference" in caplog.text
    assert other.decode(SENTENCE, 5)[:] == model.decode(SENTENCE, 5)[:]
    assert json.loads((demo / "model/model.json").read_text()).get("user_features") is None


def test_lessons_reach_a_rule_feature(small, tmp_path):
    plain = {"model": {"memory": False}}
    model = hiero.train(small, tmp_path / "m", overrides=plain, user_features=FILES[0])
    model.translate("Wo ist der Park?")
    source = write(tmp_path / "f", "Ich suche ein Kanu.")
    target = write(tmp_path / "e", "I seek a dugout canoe.")
    run("learn", tmp_path / "m", "--source", source, "--target", target)
    found = [one for one in model.decode("Wo ist ein Kanu?", 50) if "dugout" in one.words]
    values = [recomputed(one)["LengthDifference"] for one in found]
    assert [one.features.get("LengthDifference", 0) for one in found] == values and any(values)


def test_a_changed_file_is_tuned_again_and_systems_may_differ_in_it(small, tmp_path):
    path = shutil.copy(FILES[0], tmp_path / "own.py")
    small.write_text(small.read_text() + 'user_features = "own.py"\n')

    def tunings():
        overrides = {"experiment": {"seeds": [1]}}
        hiero.run_experiment(small, tmp_path / "out", overrides=overrides)
        records = (tmp_path / "out/stages").glob("tune-*/stage.json")
        return sorted("LengthDifference" in record.read_text() for record in records)

    assert tunings() == tunings() == [False, True]
    path.write_text(path.read_text().replace("abs(", "("))
    assert tunings() == [False, True, True]


class Lengths(hiero.RuleFeature):
    names = ("Sources", "Targets")

    def __init__(self):
        self.seen = []

    def score(self, rule):
        self.seen.append(str(rule))
        return word_count(rule.source), word_count(rule.target)


class Places(hiero.SpanFeature):
    names = ("Start", "Width")

    def score(self, words):
        starts, ends = np.indices((len(words) + 1,) * 2)
        return np.stack([starts, np.where(ends > starts, ends - starts, np.nan)], axis=2)


class EndTimesF(hiero.SpanFeature):
    times = "F"

    def score(self, words):
        return np.indices((len(words) + 1,) * 2)[1]


def check_against_enumeration(decoder, sentence, lm, derivations, own_values):
    weights, expected = decoder.weights, []
    for derivation in derivations:
        values = exhaustive.features_of(derivation, lm)
        for node in derivation[1]:
            values.update(own_values(*node))
        expected.append(sum(weights[name] * value for name, value in values.items()))
    found = decoder.decode(sentence, len(expected) + 1, derivations=True)
    assert [one.score for one in found] == pytest.approx(sorted(expected)[::-1], abs=1e-4)
    for one in found:
        total = sum(weights[name] * value for name, value in one.features.items())
        assert one.score == pytest.approx(total, abs=1e-4)
    total = math.log10(sum(10**score for score in expected))
    assert decoder.forest(sentence).log_total() == pytest.approx(total, abs=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_rule_and_span_features_equal_enumeration(tmp_path, seed):
    def own_values(rule, start, end, tails):
        if rule[0] == "S":
            return {}
        values = {"Start": start, "Width": end - start, "EndTimesF": end * rule[3].get("F", 0)}
        lengths = {"Sources": word_count(rule[1]), "Targets": word_count(rule[2])}
        return values | (lengths if "F" in rule[3] else {})

    arguments, sentence, lm, derivations = exhaustive.small_system(tmp_path, seed)
    arguments["weights"] |= {
        "Sources": 0.3,
        "Targets": -0.7,
        "Start": 0.2,
        "Width": -0.1,
        "EndTimesF": 0.4,
    }
    lengths = Lengths()
    decoder = hiero.Decoder(**arguments, user_features=[lengths, Places(), EndTimesF()])
    check_against_enumeration(decoder, sentence, lm, derivations, own_values)
    assert len(set(lengths.seen)) == len(lengths.seen) > 0


def test_a_compiled_feature_with_state_needs_a_file_and_a_line(tmp_path, monkeypatch, demo):
    def swaps(rule):
        return [one[1] for one in rule[2] if not isinstance(one, str)][:1] not in ([], [1])

    def own_values(rule, start, end, tails):
        return {"NestedSwaps": swaps(rule) * sum(map(swaps, tails))}

    monkeypatch.setattr(feature_set, "BUILT_IN", (*feature_set.BUILT_IN, NestedSwaps()))
    nested = 0
    for seed in range(30):
        arguments, sentence, lm, derivations = exhaustive.small_system(tmp_path, seed)
        arguments["weights"]["NestedSwaps"] = 0.9
        check_against_enumeration(hiero.Decoder(**arguments), sentence, lm, derivations, own_values)
        nested += any(
            own_values(*node)["NestedSwaps"] for _, nodes in derivations for node in nodes
        )
    assert nested > 2
    assert "NestedSwaps" not in hiero.load(demo / "model")._translator.system.features.names


def test_the_rule_limit_heeds_a_rule_feature(tmp_path):
    grammar = write(tmp_path / "g", "[X] ||| a ||| x y ||| F=1", "[X] ||| a ||| z ||| F=0")
    settings = hiero.DecodeSettings(rule_limit=1, copy=False)
    decoder = hiero.Decoder(
        grammar, {"F": 1, "LengthDifference": -2}, settings=settings, user_features=FILES[0]
    )
    assert decoder.decode("a")[0].text == "z"
    forced = decoder.force("a", "x y")
    assert (forced.score, forced.features["LengthDifference"]) == (-1, 1)


def test_an_output_feature_chooses_and_is_tuned_by_the_single_commands(tmp_path):
    rules = ["a ||| x ||| F=0", "a ||| x y z ||| F=0.5", "b ||| u ||| F=0"]
    grammar = write(tmp_path / "g", *(f"[X] ||| {rule}" for rule in rules))
    weights = write(tmp_path / "w", "F 1", "PassThrough -9")
    system, line = ("--grammar", grammar, FLAGS[2]), "a b b b"
    assert run("decode", *system, "--weights", weights, stdin=line).stdout == "x y z u u u\n"
    dev = "--source", write(tmp_path / "f", line), "--ref", write(tmp_path / "e", "x u u u")
    run(
        "tune", *system, "--weights", weights, *dev, "--output", tmp_path / "tuned", "--method=mert"
    )
    assert "LengthRatio " in (tmp_path / "tuned").read_text()
    assert run("decode", *system, "--weights", tmp_path / "tuned", stdin=line).stdout == "x u u u\n"
    decoder = hiero.Decoder(
        grammar, {"F": 1, "PassThrough": -9, "LengthRatio": -2}, user_features=FILES[2]
    )
    assert decoder.decode(line)[0].text == "x u u u"
    assert decoder.force("a", "x y z").score == pytest.approx(0.5 - 2 * math.log(2))


FAULTS = [
    ("RuleFeature", "1 / 0", r"raised ZeroDivisionError at .*own.py, line 4: division by zero"),
    ("RuleFeature", "float('nan')", r"returned nan for \[X\] \|\|\| a "),
    ("RuleFeature", "[1, 2]", r"must return one number, not an array of shape \(2,\)"),
    ("RuleFeature", "None", "must return numbers, not None"),
    ("RuleFeature", "'1'", "must return numbers, not '1'"),
    ("SpanFeature", "given[0].nothing", "raised AttributeError at"),
    ("SpanFeature", "numpy.zeros((2, 2))", r"shape \(3, 3\), not an array of shape \(2, 2\)"),
    ("SpanFeature", "numpy.full((3, 3), numpy.inf)", 'returned inf for a span of "a a"'),
    ("SpanFeature", "[[1], [1, 2]]", "must return numbers"),
    ("OutputFeature", "{}['k']", "raised KeyError at"),
    ("OutputFeature", "1.0", r"shape \(4,\), not one number"),
    ("OutputFeature", "[numpy.nan] * len(given[1])", 'returned nan for an output of "a a"'),
]


@pytest.mark.parametrize(("kind", "result", "message"), FAULTS)
def test_a_faulty_feature_gets_one_error_with_its_name(tmp_path, refusal, kind, result, message):
    lines = "import hiero, numpy", f"class Odd(hiero.{kind}):", "    def score(self, *given):"
    own = write(tmp_path / "own.py", *lines, f"        return {result}")
    grammar = write(tmp_path / "g", "[X] ||| a ||| b ||| F=1")
    found = refusal("explain", "--grammar", grammar, "--user-features", own, "a a")
    assert found.startswith("hiero: error: the feature Odd ") and re.search(message, found)
    with pytest.raises(hiero.HieroError, match="the feature Odd"):
        list(hiero.Decoder(grammar, user_features=own).decode_all(["a a"] * 50))


SCORE = "    def score(self, given): return 0"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["def ("], "own.py, line 2: this is not valid Python"),
        (["import nothing_such"], "raised ModuleNotFoundError at .*own.py, line 2"),
        (["raise SystemExit"], "raised SystemExit"),
        ([], "own.py defines no feature"),
        (["FEATURES = [3]"], "3 is no feature"),
        (["class A(hiero.RuleFeature): pass"], "the feature A needs a method `score`"),
        (["class A(hiero.RuleFeature):", "    name = 'a b'", SCORE], "has the name 'a b'"),
        (["class A(hiero.RuleFeature):", "    names = 'ab'", SCORE], "must have a list"),
        (["class A(hiero.RuleFeature):", "    start = 'x'", SCORE], "finite number as its `start`"),
        (["class F(hiero.RuleFeature):", SCORE], "cannot be called F, since"),
        (["class A(hiero.RuleFeature):", SCORE, "FEATURES = [A, A()]"], "two features of one name"),
        (["class Glue(hiero.RuleFeature):", SCORE], "cannot be called Glue, since"),
        (
            ["class A(hiero.SpanFeature):", "    times = 'Swap'", SCORE],
            "multiplied by Swap, which no",
        ),
    ],
)
def test_a_faulty_file_gets_one_error(tmp_path, refusal, lines, message):
    own = write(tmp_path / "own.py", "import hiero", *lines)
    grammar = write(tmp_path / "g", "[X] ||| a ||| b ||| F=1")
    assert re.search(message, refusal("explain", "--grammar", grammar, "--user-features", own, "a"))


def test_a_feature_may_have_any_members_of_its_own_and_import_files_beside_it(tmp_path, caplog):
    write(tmp_path / "own_table.py", "TABLE = {'ich': 2}")
    own = write(
        tmp_path / "own.py",
        "import hiero, threading, own_table",
        "class Table(hiero.RuleFeature):",
        "    weight, kind, fits, switch = 1, 'mine', None, 'on'",
        "    def __init__(self):",
        "        self.values, self.columns, self._lock = own_table.TABLE, 7, threading.Lock()",
        "    def score(self, rule):",
        "        with self._lock: return self.values.get(rule.source[0], 0)",
    )
    decoder = hiero.Decoder(
        EXAMPLES / "toy.grammar", user_features=[own, str(tmp_path / "./own.py")]
    )
    assert decoder.decode("ich")[0].features["Table"] == 2
    assert "its weight before tuning is `start`" in caplog.text


def test_a_faulty_file_stops_training_before_any_stage(small, tmp_path, refusal):
    message = refusal(
        "train", small, "--output", tmp_path / "m", "--user-features", tmp_path / "no.py"
    )
    assert "cannot read the features in" in message and not (tmp_path / "m.cache").exists()


def test_a_span_feature_refuses_a_lattice():
    decoder = hiero.Decoder(EXAMPLES / "toy.grammar", input_format="plf", user_features=FILES[1])
    with pytest.raises(hiero.HieroError, match="InnerComma scores the spans of a sentence"):
        decoder.decode("((('ich',0,1),('das',0,1),),)")
