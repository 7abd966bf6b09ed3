"""Whatever a file holds, its parser gives a result or a one-line error."""

import random
import re

import pytest

import hiero
from hiero.models.grammar import layout
from hiero.models.grammar.opening import open_grammar
from hiero.models.weights.weight_files import read_weights
from hiero.text.trees.constituents import constituents
from hiero.text.trees.matching import matched_trees
from hiero.text.trees.treebank import read_treebank
from hiero.training.config.reading import read_config
from tests.helpers import extract, write

JUNK = [
    *"()[]|=-#.,\t\n\r\"'\\{}^_09 é",
    " ||| ",
    "[X,2]",
    "[X][X]",
    "nan",
    "1e999",
    "9" * 30,
    "-1",
    "<X1>",
    "$(",
    "٣",
    "²",
]
CONLLU = (
    "# text = a\n1-2\tab\t_\t_\t_\t_\t_\t_\t_\t_\n1\ta\t_\tN\t_\t_\t2\tsb\t_\t_\n"
    "2\tb\t_\tV\t_\t_\t0\troot\t_\t_\n3\tc\t_\tN\t_\t_\t1\ty\t_\t_\n"
)


def use_grammar(path, style=None):
    decoder = hiero.Decoder(path, {"F": 1, "PassThrough": -1}, grammar_format=style)
    for entry in decoder.decode("a b a c", 5):
        assert all(0 <= i < 4 and 0 <= j < len(entry.words) for i, j in entry.alignment)
    decoder.rules("a [X]")
    decoder.force("a b", "x y")
    list(hiero.export_grammar(path, "moses", grammar_format=style))


def use_trees(path):
    trees = read_treebank(path)
    for tree in matched_trees(trees, trees.leaves):
        assert tree is None or [leaf.position for leaf in tree.leaves()] == list(
            range(len(tree.words()))
        )
    constituents(trees, ["ab c"] * len(trees))
    list(hiero.apply_preorder("german-clauses", path))


def use_links(path):
    text = write(path.with_name("text"), "a b c", "a b")
    hiero.extract_grammar(text, text, path, path.with_name("grammar"))


def use_rules(path):
    (result,) = hiero.apply_preorder(path, write(path.with_name("tree"), "(S (A a) (B b) (C c))"))
    assert sorted(result.words) == ["a", "b", "c"]


PARSERS = {
    "cdec": (
        "[X] ||| a [X,1] ||| [1] x ||| F=1 G=-2 ||| 0-1\n[Y] ||| [X,1] ||| [X,1] y ||| F=0\n",
        use_grammar,
    ),
    "joshua": (
        "[X] ||| [X,1] b [X,2] ||| [X,2] [X,1] ||| 1 2 F=3\n",
        lambda path: use_grammar(path, "joshua"),
    ),
    "moses": ("a [X][X] [X] ||| [X][X] x [X] ||| 0.1 1 1 0 ||| 0-1 1-0 ||| 1 1 1\n", use_grammar),
    "weights": ("A 1\nB=2 # c\n", read_weights),
    "moses.ini": (
        "[max-chart-span]\n10\n[feature]\nWordPenalty\nProbingPT name=T\n[weight]\n"
        "WordPenalty0= 1\nT= 1 2 3 4\n",
        read_weights,
    ),
    "joshua.config": (
        "tm = thrax -owner pt -maxspan 12 -path g\nlm_0 1\ntm_pt_0 2\nOOVPenalty 1\n",
        read_weights,
    ),
    "links": ("0-0 1-2 2-1\n0-1\n", use_links),
    "brackets": (
        "( (S (PPER-SB a) (VP-OC (-NONE- *) (VVINF-HD b)) (VMFIN-HD c) ($( -)))\n(())\n",
        use_trees,
    ),
    "conllu": (CONLLU, use_trees),
    "rewrite": ("hiero-preorder 1 rewrite\nS ||| ^A=a C ||| 2 1 ||| 3 4\n", use_rules),
    "mined": ("hiero-preorder 1 mined\nS ||| <X1> = A B\nS ||| <X1> C||D ||| 2 1\n", use_rules),
    "config": (
        'features = ["paste"]\ndata = {source = "a", dev_target = ["b"]}\nlm.order = 3\n'
        "experiment.seeds = [1]\n"
        '[[test]]\nsource = "s"\nreferences = "r"\n[[system]]\nname = "a"\n[[system]]\n'
        'name = "b"\nbaseline = "a"\ndecode.pop_limit = 2\n',
        read_config,
    ),
}


def mutated(rng, text):
    pieces = re.findall(r"\w+|\W", text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces) + 1)
        pieces[at : at + rng.choice([0, 1, 1, 3])] = rng.choice(
            [[], [rng.choice(JUNK)], rng.choices(pieces or JUNK, k=2)]
        )
    return "".join(pieces)


def outcome(use, path):
    try:
        use(path)
    except hiero.HieroError as error:
        assert "\n" not in str(error)
        return "refused"
    return "read"


@pytest.mark.parametrize("kind", PARSERS)
def test_text_parsers(tmp_path, kind):
    (text, use), rng, outcomes = PARSERS[kind], random.Random(kind), set()
    use(write(tmp_path / "file", text.removesuffix("\n")))
    for _ in range(400):
        (tmp_path / "file").write_bytes(mutated(rng, text).encode())
        outcomes.add(outcome(use, tmp_path / "file"))
    assert outcomes == {"read", "refused"}


def test_stored_grammars(tmp_path):
    data = extract(tmp_path, [("a b a c", "x y z x", "0-0 1-2 2-1 3-3")]).read_bytes()
    assert len(open_grammar(tmp_path / "grammar")) > 10
    rng, outcomes = random.Random(0), set()
    for attempt in range(600):
        damaged = bytearray(data)
        for _ in range(rng.choice([1, 4, 30])):
            at = rng.randrange(len(layout.MAGIC), len(data) - 4) & ~3
            damaged[at : at + 4] = rng.choice(
                [-3, -2, -1, 0, 1, 2, 7, 2**31 - 1, -(2**31), 10**6]
            ).to_bytes(4, "little", signed=True)
        path = tmp_path / f"damaged{attempt}"
        path.write_bytes(damaged)
        outcomes.add(
            outcome(lambda path: hiero.Decoder(path).decode("a b a c", 9)[0].alignment, path)
        )
        outcomes.add(outcome(use_grammar, path))
    assert outcomes == {"read", "refused"}
