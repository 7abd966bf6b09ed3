"""The syntax-based presets from end to end, and transfer rules."""

import json
import random

import pytest

import hiero
from hiero.models.grammar.opening import open_grammar
from hiero.models.syntax.presets import PRESETS
from hiero.serve import create_app
from hiero.text.trees.treebank import Treebank
from tests.helpers import ROOT, read, run, write

NOUNS = {"cat": "neko", "dog": "inu", "bird": "tori", "fish": "sakana", "child": "kodomo"}
ADJECTIVES = {"big": "ookii", "small": "chiisai", "red": "akai"}
VERBS = {"sees": "miru", "follows": "ou", "calls": "yobu"}
CAT_SEES_DOG = "(S (NP (JJ Big) (NN cat)) (VP (VBZ sees) (NP (NN dog))) (. .))"
EXAMPLE = ROOT / "configs/english-japanese.transfer"


def random_pair(rng):
    """Model-written English and Japanese, as trees: the verb moves to the end."""
    phrases = []
    for _ in range(2):
        words = [("JJ", *rng.choice(list(ADJECTIVES.items())))] * rng.randint(0, 1)
        rare = "".join(rng.choices("kmnaiu", k=6))
        words += [
            ("NN", *(rng.choice(list(NOUNS.items())) if rng.random() < 0.95 else (rare, rare)))
        ]
        phrases.append(
            ["(NP " + " ".join(f"({one[0]} {one[at]})" for one in words) + ")" for at in (1, 2)]
        )
    (subject, thing), verb = phrases, rng.choice(list(VERBS.items()))
    return (
        f"(S {subject[0]} (VP (VBZ {verb[0]}) {thing[0]}) (. .))",
        f"(S {subject[1]} (VP {thing[1]} (VBZ {verb[1]})) (. .))",
    )


def text_of(tree):
    words = [part.rstrip(")") for part in tree.split() if not part.startswith("(")]
    return " ".join(words).capitalize().replace(" .", ".")


@pytest.fixture(scope="session")
def corpus(once):
    def fill(folder):
        rng = random.Random(0)
        for name, size in (("train", 300), ("dev", 20), ("test", 20)):
            for side, trees in zip(
                ("en", "ja"),
                zip(*(random_pair(rng) for _ in range(size)), strict=True),
                strict=True,
            ):
                write(folder / f"{name}.{side}", *map(text_of, trees))
                write(folder / f"{name}.{side}.tree", *trees)

    return once("parsed", fill)


def config(corpus, **data):
    names = {
        "source": "train.en",
        "target": "train.ja",
        "dev_source": "dev.en",
        "dev_target": "dev.ja",
    }
    names |= {
        "source_trees": "train.en.tree",
        "target_trees": "train.ja.tree",
        "dev_trees": "dev.en.tree",
    }
    return {
        "data": {key: str(corpus / name) for key, name in names.items()} | data,
        "text": {"target_language": "en"},
        "lm": {"classes": 0, "order": 3},
        "tune": {"iterations": 2},
        "features": [],
    }


@pytest.fixture(scope="session")
def trained(once, corpus):
    def folder_of(preset):
        settings = config(corpus) | {"extract": {"preset": preset}}
        return once(preset, lambda folder: hiero.train(settings, folder / "model")) / "model"

    return folder_of


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_learns_to_move_the_verb(trained, corpus, preset):
    model = hiero.load(trained(preset), input_format="trees")
    assert model.translate(read(corpus / "test.en.tree")) == list(
        map(str.lower, read(corpus / "test.ja"))
    )
    with_new_word = CAT_SEES_DOG.replace("(NN dog)", "(JJ red) (NN Godzilla)")
    assert model.translate(with_new_word) == "Ookii neko akai Godzilla miru."
    explanation = model.explain(CAT_SEES_DOG)
    parts = [*(step.score for step in explanation.steps), *explanation.whole_sentence.values()]
    assert sum(parts) == pytest.approx(explanation.translation.score, abs=1e-4)
    assert explanation.html().count("<svg") == 1
    assert model.force(CAT_SEES_DOG, explanation.text).text == explanation.translation.text


@pytest.mark.parametrize("preset", ["ghkm", "spmt", "tree-to-tree"])
def test_the_output_has_a_tree(trained, preset):
    shown = run(
        "translate", trained(preset), "--input-format", "trees", "--show-tree", stdin=CAT_SEES_DOG
    )
    text, written = shown.stdout.split(" ||| ")
    assert text == "Ookii neko inu miru."
    assert Treebank([written.strip()], "it", None).leaves == ["ookii neko inu miru ."]
    weights = dict.fromkeys(("Glue", "Glue2", "PassThrough", "Backoff"), -9) | {"CountEF": 1}
    decoder = hiero.Decoder(grammar_of(trained(preset)), weights, input_format="trees")
    tree = "(ROOT (S (NP (JJ ookii) (NN neko)) (VP (NP (NN inu)) (VBZ miru)) (. .)))"
    assert tree in [one.tree for one in decoder.decode(CAT_SEES_DOG.replace("Big", "big"), 500)]


@pytest.mark.parametrize("preset", ["treelet", "path", "sdig"])
def test_the_output_has_dependencies(trained, preset):
    model = hiero.load(trained(preset))
    cat, dog = "(DEP (DEP (HEAD ookii)) (HEAD neko))", "(DEP (HEAD inu))"
    tree = f"(ROOT (DEP {cat} {dog} (HEAD miru) (DEP (HEAD .))))"
    assert tree in [one.tree for one in model.decode(CAT_SEES_DOG, 1)]
    drawn = "Target dependency tree\nmiru\n├─ neko\n│  └─ ookii\n├─ inu\n└─ .\n"
    assert drawn in str(model.explain(CAT_SEES_DOG))
    assert "│  └─ ookii" in model.explain(CAT_SEES_DOG).html()


@pytest.mark.parametrize("preset", ["treelet", "path", "stag"])
def test_odd_input_keeps_its_words_under_elementary_pairs(trained, tmp_path, preset):
    model = hiero.load(trained(preset))
    deep = "(NP (JJ big) " * 150 + "(NN cat)" + ")" * 150
    wide = "(NP " + "(NN cat) " * 90 + ")"
    assert [len(line.split()) for line in model.translate([deep, wide])] == [151, 90]
    *others, verb = model.translate(CAT_SEES_DOG, glossary={"sees": "mita"}).split()
    assert (sorted(others), verb) == (["Ookii", "inu", "neko"], "mita.")
    trees = write(tmp_path / "trees", "(())", "(ROOT (X (NN Cat) (. !)) (X (NN Dog) (. !)))")
    found = run("translate", trained(preset), "--trees", trees, stdin="Big cat\nCat! Dog!")
    assert found.stdout == "Ookii neko\nNeko! Inu!\n"


def test_input_that_no_rule_matches_is_still_translated(trained, tmp_path):
    folder = trained("tree-to-string")
    odd = "(FRAG (UH big) (UH cat) (ZZ (ZZ (ZZ dog))))"
    conllu = "1\tcat\t_\tNOUN\t_\t_\t0\troot\t_\t_\n\n"
    assert sorted(run("translate", folder, stdin=odd).stdout.lower().split()) == [
        "inu",
        "neko",
        "ookii",
    ]
    assert run("translate", folder, stdin=conllu).stdout.lower() == "neko\n"
    trees = write(tmp_path / "trees", "(())", "(ROOT (X (NN Cat) (. !)) (X (NN Dog) (. !)))")
    found = run("translate", folder, "--trees", trees, stdin="Big cat\nCat! Dog!")
    assert found.stdout == "Ookii neko\nNeko! Inu!\n"
    assert (
        "translates parse trees, not plain text"
        in run("translate", folder, stdin="cat", status=2).stderr
    )
    deep = "(NP " * 3000 + "(NN cat)" + ")" * 3000
    wide = "(NP " + "(NN cat) " * 300 + ")"
    found = hiero.load(folder).translate([deep, wide])
    assert [len(line.split()) for line in found] == [1, 300]


def test_a_glossary_holds_in_a_tree(trained):
    for preset in ("tree-to-string", "ghkm"):
        model = hiero.load(trained(preset), input_format="trees")
        assert model.translate(CAT_SEES_DOG, glossary={"big cat": "tora"}) == "Tora inu miru."


def test_explain_has_the_labels_of_both_trees(tmp_path):
    rules = "(VP x1:VBZ x2:NP) -> (V2 x2 (P o) x1:V)", "(VBZ sees) -> (V miru)"
    explanation = hiero.Decoder(write(tmp_path / "g", *rules)).explain(
        "(VP (VBZ sees) (NP (NN it)))"
    )
    shown = str(explanation)
    assert "└─ VP2  [VBZ3] [NP4]\n   ├─ VBZ3  sees\n   └─ NP4  [NN5]" in shown
    assert "└─ V22  [NP4] (P o) [V3]" in shown
    assert all(f">{name}<" in explanation.svg() for name in ("VP2", "V22", "VBZ3", "V3"))


def test_the_example_of_transfer_rules_runs():
    found = run("decode", "--grammar", EXAMPLE, stdin=EXAMPLE.with_suffix(".trees").read_text())
    assert found.stdout.splitlines() == [
        "kare wa ongaku o kiku no ga daisuki desu .",
        "kanojo wa sensei no hon o yomimasu .",
    ]


def test_written_rules_work_beside_learnt_ones(corpus, tmp_path):
    rules = write(
        tmp_path / "mine", "(S x1:NP (VP (VBZ hates) x2:NP) x3:.) -> x1 x2 kirai x3 ||| Transfer=3"
    )
    settings = config(corpus, transfer_rules=[str(rules)]) | {
        "extract": {"preset": "tree-to-string"}
    }
    model = hiero.train(settings, tmp_path / "model")
    assert model.translate(CAT_SEES_DOG.replace("sees", "hates")) == "Ookii neko inu kirai."
    assert model.translate(CAT_SEES_DOG) == "Ookii neko inu miru."


def test_a_written_string_to_tree_rule(tmp_path):
    rules = "x1:N de x2:N -> (N x2 (POS 's) x1)", "casa → (N house)", 'Juan -> (N "x1")'
    (best,) = hiero.Decoder(write(tmp_path / "g", *rules)).decode("casa de Juan")
    assert best.tree == "(ROOT (N (N x1) (POS 's) (N house)))"


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("(NP x1:NN) x1", "expected source -> target"),
        ("a -> b -> c", "expected source -> target"),
        ("(NP x1:NN -> x1", "the bracket of (NP in the source is never closed"),
        ("(NP x1:NN)) -> x1", "the source has a ) too many"),
        ("(NP x1) -> x1", "x1 needs a label"),
        ("(NP the x1:NN) -> x1", "the word 'the' needs a tag of its own"),
        ("(NP (NN)) -> a", "a gap is written x1:NN"),
        ("((NN a)) -> a", "expected a label"),
        ("(DT a) (NN b) -> c", "must be one tree"),
        ("(NP x1:NN) -> x2", "x1 must stand exactly once on each side"),
        ("(NP x1:JJ x1:NN) -> x1", "x1 must stand exactly once"),
        ('"ice cream" -> aisu', "is no single word"),
        ("a -> b ||| 2", "expected a feature such as Transfer=2"),
        ("a -> b ||| Transfer=much", "'much' is not a finite number"),
        ("a -> b ||| Transfer=1 ||| 0-4", "'0-4' is not a link"),
        ("(ROOT x1:S) -> x1 ka", "the input's ROOT is left out"),
        ("(S x1:NP-SBJ) -> x1", "write NP-SBJ as NP"),
        ("%trees sideways", "%trees takes one of"),
    ],
)
def test_a_mistake_gets_its_line_and_cause(tmp_path, refusal, rule, cause):
    message = refusal("decode", "--grammar", write(tmp_path / "rules", "a -> b", "# fine", rule))
    assert "rules, line 3: " in message
    assert cause in message


def grammar_of(folder):
    return folder / json.loads((folder / "model.json").read_text())["files"]["grammar"]


@pytest.mark.parametrize("preset", ["tree-to-string", "tree-to-tree", "treelet", "path", "stag"])
def test_tree_rules_survive_export(trained, tmp_path, preset):
    stored = open_grammar(grammar_of(trained(preset)))
    again = open_grammar(write(tmp_path / "text", *hiero.export_grammar(trained(preset))))
    assert again.traits.source_trees == stored.traits.source_trees
    assert sorted(map(vars, again.rules()), key=str) == sorted(map(vars, stored.rules()), key=str)


def test_awkward_words_survive_export(tmp_path):
    words = '"(" ")" "->" "|||" "x1" "\\"" "#" "%trees" a\\b'
    rules = write(tmp_path / "g", f'($*LRB* "(") -> {words}', '"#" -> "x2:NP"')
    again = write(tmp_path / "again", *hiero.export_grammar(rules))
    before, after = (list(open_grammar(path).rules()) for path in (rules, again))
    assert before == after
    assert before[0].target[:6] == ("(", ")", "->", "|||", "x1", '"')


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--preset", "ghkm"], "the preset ghkm needs --target-trees"),
        (["--preset", "tree-to-tree", "--target-trees", "T"], "needs --source-trees"),
        (["--minimal"], "minimal needs a syntax-based preset"),
        (["--preset", "ghkm", "--max-gaps", 1], "max_gaps does not go with"),
        (["--preset", "path", "--source-trees", "T", "--binarize", "left"], "take no binarize"),
        (["--preset", "stag", "--source-trees", "T", "--loose"], "stag takes no loose"),
        (["--preset", "sdig", "--source-trees", "T", "--simplified"], "not for the preset sdig"),
        (["--preset", "ghkm", "--target-trees", "T", "--report", "R"], "that learn by EM"),
    ],
)
def test_settings_that_do_not_fit(tmp_path, refusal, flags, cause):
    files = "--source", "F", "--target", "E", "--alignment", "A", "--output", tmp_path / "g"
    assert cause in refusal("extract", *files, *flags)


def test_an_experiment_compares_presets(corpus, tmp_path):
    test = {"source": "test.en", "references": "test.ja", "trees": "test.en.tree"}
    systems = [{"name": name, "extract": {"preset": name}} for name in ("chiang", "ghkm", "path")]
    study = config(corpus) | {"system": systems, "experiment": {"seeds": [1]}}
    study["test"] = [{key: str(corpus / name) for key, name in test.items()}]
    results = hiero.run_experiment(study, tmp_path / "study")
    assert [round(result.bleu.mean) for result in results[1:]] == [100, 100]


def test_spellings_in_trees_and_rules(tmp_path):
    rules = "(NP x1:$*LRB* x2:NN) -> x2 x1 # swap", "(NP (-LRB- -LRB-) x1:NN) -> x1 !"
    decoder = hiero.Decoder(write(tmp_path / "g", *rules))
    trees = "(NP ($( a) (NN b))", "(NP ($*LRB* a) (NN b))", "(NP (-LRB- -LRB-) (NN b))"
    assert [decoder.decode(tree)[0].text for tree in trees] == ["b a", "b a", "b !"]


def test_rules_are_found_by_their_tree_or_with_any_label(trained):
    found = hiero.load(trained("tree-to-tree")).rules("(VP x1:VBZ x2:NP)")
    assert found[0][1].target_tree == "(VP [NP,2] [VBZ,1])"
    found = hiero.load(trained("ghkm")).rules("sees [X]")
    assert "(VP [NP,1] (VBZ miru))" in [rule.target_tree for _, rule in found]


def conllu(*rows):
    return (
        "".join(
            f"{at}\t{word}\t_\t{tag}\t_\t_\t{head}\t_\t_\t_\n"
            for at, (word, tag, head) in enumerate(rows, 1)
        )
        + "\n"
    )


def test_no_words_of_parsed_input_are_lost(trained, caplog):
    model = hiero.load(trained("tree-to-string"))
    failed = conllu(("big", "_", "_"), ("cat", "_", "_"))
    assert model.translate(f"\n{failed}# text = red dog\n\n") == "ookii neko\nakai inu"
    assert model.translate("(NN cat) (NN dog)") == "neko\ninu"
    with pytest.raises(hiero.HieroError, match="there are 2 trees here"):
        model.explain("(NN cat) (NN dog)")
    assert model.translate(r"(NP (CD 1\/2) (NN cat))") == "1/2 neko"
    assert model.translate("(())") == ""
    assert "line 1: this failed parse has no words" in caplog.text


@pytest.mark.parametrize(
    "tree", ["(NP (JJ big)\n  (NN cat))\n", conllu(("big", "JJ", 2), ("cat", "NN", 0))]
)
def test_every_command_takes_trees_of_several_lines(trained, tmp_path, tree):
    folder, source = trained("treelet"), tmp_path / "source"
    source.write_text(tree * 2)
    reference = write(tmp_path / "reference", *["ookii neko"] * 2)
    assert run("explain", folder, stdin=tree * 2).stdout.count("big cat\nookii neko\n") == 2
    assert (
        "2 of 2 references" in run("force", folder, "--source", source, "--ref", reference).stderr
    )
    decoder = hiero.Decoder(grammar_of(folder))
    assert hiero.tune_weights(
        decoder, source, reference, settings=hiero.TuneSettings(iterations=1)
    ).curve
    client = create_app(folder, 10_000).test_client()
    asked = {"q": tree * 2, "source": "auto", "target": "en"}
    assert client.post("/translate", json=asked).json["translatedText"] == "ookii neko\nookii neko"
    assert client.post("/", data=asked).status_code == 200
    assert client.post("/translate", json=asked | {"format": "html"}).status_code == 400


def test_source_trees_do_not_go_with_a_model_of_plain_text(corpus, tmp_path):
    settings = config(corpus, transfer_rules=[str(EXAMPLE)]) | {"extract": {"preset": "ghkm"}}
    with pytest.raises(hiero.HieroError, match="has source trees, but ghkm takes plain text"):
        hiero.train(settings, tmp_path / "model")
