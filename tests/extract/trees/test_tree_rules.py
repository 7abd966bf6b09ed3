"""Each syntax-based preset against its slow, obvious version, and on the lecture's examples."""

import copy
import math
import random
import re
from collections import Counter, defaultdict
from functools import partial

import pytest

import hiero
from hiero.engines.extract.trees import fragment_counting, fragment_scoring
from hiero.models.grammar.opening import open_grammar
from hiero.text.trees.reshaping import head_positions, reshaped
from hiero.text.trees.tree import Tree
from hiero.text.trees.treebank import Treebank
from tests.extract.trees import slow_fragments as slow
from tests.helpers import write

ANY = 10**6
SEEDS = range(12)


def parse(text):
    return Treebank([text], "a tree", None).tree(0)


def extract(folder, corpus, preset, **settings):
    files = {}
    for side, name in enumerate(("source", "target")):
        files[name] = write(folder / name, *(" ".join(trees[side].words()) for trees, _ in corpus))
        files[f"{name}_trees"] = write(
            folder / f"{name}.trees", *(trees[side] for trees, _ in corpus)
        )
    links = write(folder / "links", *(" ".join(f"{i}-{j}" for i, j in own) for _, own in corpus))
    settings = hiero.ExtractSettings(preset=preset, **settings)
    hiero.extract_grammar(alignment=links, output=folder / "g", settings=settings, **files)
    return list(open_grammar(folder / "g").rules())


def sides(rule):
    flat = (" ".join(map(str, side)) for side in (rule.source, rule.target))
    return tuple(
        tree or text for tree, text in zip((rule.source_tree, rule.target_tree), flat, strict=True)
    )


def flattened(tree):
    """A rule's top label and its leaves. Rules that differ only in inner target nodes are one."""
    return tree.partition(" ")[0] + " " + re.sub(r"\(\S+ |\)", "", tree) if "(" in tree else tree


def check_counts(rules, counts):
    expected, variants = Counter(), defaultdict(Counter)
    for (source, target), count in counts.items():
        expected[source, flattened(target)] += count
        variants[source, flattened(target)][target] += count
    keys = [(source, flattened(target)) for source, target in map(sides, rules)]
    assert len(set(keys)) == len(keys)
    found = {key: 10 ** rule.features["CountEF"] - 1 for key, rule in zip(keys, rules, strict=True)}
    assert found == pytest.approx(dict(expected), rel=1e-3)
    totals = Counter()
    for (source, _), count in expected.items():
        totals[source] += count
    for key, rule in zip(keys, rules, strict=True):
        assert sides(rule)[1] in variants[key]
        assert 10 ** rule.features["PhraseEgivenF"] == pytest.approx(
            expected[key] / totals[key[0]], rel=1e-3
        )


def random_corpus(seed):
    rng = random.Random(seed)
    return rng, [slow.random_pair(rng) for _ in range(12)]


def shaped(tree, form):
    return reshaped(copy.deepcopy(tree), form)


def target_pair(trees, links, form="none", unary=False):
    return slow.Pair(
        shaped(trees[1], form), trees[0].words(), [link[::-1] for link in links], unary
    )


@pytest.mark.parametrize(("preset", "max_phrase"), [("ghkm", 0), ("spmt", 7)])
@pytest.mark.parametrize("seed", SEEDS)
def test_string_to_tree(tmp_path, seed, preset, max_phrase):
    rng, corpus = random_corpus(seed)
    limits = rng.choice([1, 2, 4, ANY]), rng.choice([5, 15]), rng.randint(1, 3), rng.randint(1, 3)
    named = dict(zip(("max_parts", "max_nodes", "max_depth", "max_size"), limits, strict=True))
    form, scope = rng.choice(["none", "left", "right", "head"]), rng.randint(2, 4)
    counts = (
        slow.string_to_tree(target_pair(*pair, form), limits, scope, max_phrase) for pair in corpus
    )
    rules = extract(tmp_path, corpus, preset, binarize=form, max_scope=scope, **named)
    check_counts(rules, sum(counts, Counter()))


@pytest.mark.parametrize("preset", ["tree-to-string", "tree-to-tree"])
@pytest.mark.parametrize("seed", SEEDS)
def test_source_trees(tmp_path, seed, preset):
    (rng, corpus), counts = random_corpus(seed), Counter()
    form, parts = rng.choice(["none", "left", "right", "head"]), rng.randint(1, 5)
    has_partners = preset == "tree-to-tree"
    loose = not has_partners and seed % 2 == 0
    for (source, target), links in corpus:
        partners = shaped(target, form) if has_partners else None
        pair = slow.Pair(shaped(source, form), target.words(), links, not has_partners, partners)
        counts += slow.tree_to_string(pair, (parts, ANY, ANY, ANY), loose)
    settings = {"binarize": form, "max_parts": parts, "loose": loose, "simplified": has_partners}
    check_counts(extract(tmp_path, corpus, preset, backoff=0, **settings), counts)


@pytest.mark.parametrize("preset", ["treelet", "path"])
@pytest.mark.parametrize("seed", SEEDS)
def test_simplified_dependency_rules(tmp_path, seed, preset):
    (rng, corpus), counts = random_corpus(seed), Counter()
    words = rng.randint(2, 5)
    for (source, target), links in corpus:
        pair = slow.Pair(shaped(source, "dependencies"), target.words(), links)
        keeps = partial(slow.is_treelet, pair, most_words=words, only_paths=preset == "path")
        counts += slow.tree_to_string(pair, (9, ANY, ANY, ANY), keeps=keeps)
    settings = {"max_phrase": words, "max_parts": 9, "backoff": 0, "simplified": True}
    check_counts(extract(tmp_path, corpus, preset, **settings), counts)


@pytest.mark.parametrize("seed", SEEDS)
def test_yamada_and_knights_tables(tmp_path, seed):
    tables, corpus = defaultdict(Counter), random_corpus(seed)[1]
    for pair in corpus:
        for given, event in slow.operations(target_pair(*pair, unary=True)):
            tables[given][event] += 1
    expected = defaultdict(list)
    for given, table in tables.items():
        expected[given] = sorted(count / table.total() for event, count in table.items() if event)
    found = defaultdict(list)
    for rule in extract(tmp_path, corpus, "yamada-knight", simplified=True):
        target = " ".join(one if isinstance(one, str) else f"[{one.label}]" for one in rule.target)
        found[rule.label, target].append(10 ** rule.features["PhraseFgivenE"])
    for given in expected.keys() | found.keys():
        assert sorted(found[given]) == pytest.approx(expected[given], rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_backoff_adds_phrases_and_the_links_of_words_without_one(tmp_path, monkeypatch, seed):
    for module in (fragment_counting, fragment_scoring):  # many blocks, and pools that overflow
        monkeypatch.setattr(module, "AT_A_TIME", 8)
    corpus, phrases, words = random_corpus(seed)[1][:3], Counter(), Counter()
    for trees, links in corpus:
        source, target = (tree.words() for tree in trees)
        for sources, targets in slow.phrase_pairs(len(source), links, 2):
            phrases[" ".join(source[i] for i in sources), " ".join(target[j] for j in targets)] += 1
        words.update((source[i], target[j]) for i, j in links)
    phrases.update({pair: n for pair, n in words.items() if pair[0] not in dict(phrases.keys())})
    rules = extract(tmp_path, corpus, "tree-to-string", backoff=2, loose=False)
    assert all(rule.features["Backoff"] == (not rule.source_tree) for rule in rules)
    check_counts([rule for rule in rules if not rule.source_tree], phrases)


def test_features_of_one_rule(tmp_path):
    pairs = [
        ("(X (A a) (A b) (A c))", "(NP (NN y) (DT the) (JJ x))", [(0, 2), (1, 0)]),
        ("(X (A a) (A b) (A c))", "(VP (NN y) (DT the) (JJ x))", [(0, 2), (1, 0)]),
        ("(X (A a) (A b) (A c))", "(NP (JJ x) (NN z))", [(0, 0), (1, 1), (2, 1)]),
    ]
    rules = extract(tmp_path, [((parse(f), parse(e)), links) for f, e, links in pairs], "ghkm")
    (rule,) = (one for one in rules if sides(one) == ("[JJ,1] b c", "(NP (NN y) (DT the) [JJ,1])"))
    assert rule.links == ((1, 0),)
    logs = {
        "PhraseEgivenF": 1 / 3,
        "PlainEgivenF": 2 / 3,
        "RuleGivenRoot": 1 / 8,
        "LexEgivenF": 2 / 3,
        "LexFgivenE": 1,
        "CountEF": 2,
        "CountF": 4,
    }
    ones = "RuleCount IsSingletonFE IsSingletonE UnalignedSource UnalignedTarget Hierarchical OneNT"
    expected = {name: math.log10(value) for name, value in logs.items()} | dict.fromkeys(
        ones.split(), 1
    )
    assert rule.features == pytest.approx(dict.fromkeys(rule.features, 0) | expected, abs=1e-6)


ADORES = parse("(VB (PRP he) (VB1 adores) (VB2 (VB listening) (TO (TO to) (NN music))))")
KARE = Tree(
    "X",
    [
        Tree("X", word=one)
        for one in ["kare", "ha", "ongaku", "wo", "kiku", "no", "ga", "daisuki", "desu"]
    ],
)
ADORES_LINKS = [(0, 0), (2, 4), (3, 3), (4, 2), (7, 1)]


def test_the_lectures_yamada_knight_example(tmp_path):
    corpus = [((KARE, ADORES), ADORES_LINKS)]
    rules = set(map(str, extract(tmp_path, corpus, "yamada-knight", simplified=True)))
    assert rules >= {
        "[VB] ||| [PRP,1] [VB2,2] [VB1,3] ||| [PRP,1] [VB1,3] [VB2,2]",
        "[VB2] ||| [TO,1] [VB,2] ||| [VB,2] [TO,1]",
        "[TO] ||| [NN,1] [TO,2] ||| [TO,2] [NN,1]",
        "[VB1] ||| [VB1,1] desu ||| [VB1,1]",
        "[NN] ||| ongaku ||| music",
    }
    decoder = hiero.Decoder(tmp_path / "g", {"PassThrough": -9, "Glue": -9})
    assert decoder.decode(" ".join(KARE.words()))[0].tree == f"(ROOT {ADORES})"


@pytest.mark.parametrize(
    ("source", "target", "links", "rule"),
    [
        (
            "está cantando",
            "(VP (VBZ is) (VBG singing))",
            [(0, 0), (1, 1)],
            ("está cantando", "(VP (VBZ is) (VBG singing))"),
        ),
        (
            "poner eso",
            "(VP (VB put) (NP (DT that)) (PRT on))",
            [(0, 0), (0, 2), (1, 1)],
            ("poner [NP,1]", "(VP (VB put) [NP,1] (PRT on))"),
        ),
        (
            "hay agua",
            "(S (PRO there) (VP (VB is) (NP (NN water))))",
            [(0, 0), (0, 1), (1, 2)],
            ("hay [NP,1]", "(S (PRO there) (VP (VB is) [NP,1]))"),
        ),
    ],
)
def test_the_lectures_ghkm_examples(tmp_path, source, target, links, rule):
    words = Tree("X", [Tree("X", word=word) for word in source.split()])
    assert rule in map(sides, extract(tmp_path, [((words, parse(target)), links)], "ghkm"))


def test_the_lectures_tree_substitution_example(tmp_path):
    french = parse(
        "(S (NP (ADV beaucoup) (P d') (N enfants))"
        " (VP (V donnent) (NP (D un) (N baiser)) (PP (P à) (NP (N Sam)))))"
    )
    english = parse("(S (NP (N kids)) (VP (V kiss) (NP (N Sam)) (ADVP (R quite) (R often))))")
    links = [(2, 0), (3, 1), (5, 1), (6, 1), (7, 2)]
    rules = extract(
        tmp_path, [((french, english), links)], "tree-to-tree", binarize="none", simplified=True
    )
    assert (
        "(VP (V donnent) (NP (D un) (N baiser)) (PP (P à) (NP [NP,1])))",
        "(VP (V kiss) [NP,1] (ADVP (R quite) (R often)))",
    ) in map(sides, rules)


def test_a_treelet_may_branch_but_a_path_may_not(tmp_path):
    tree = parse("(S (NP (PRP i)) (VP (VBP use) (NP (PRP$ my) (NN card)) (ADVP (RB now))))")
    assert head_positions(shaped(tree, "dependencies")) == [1, -1, 3, 1, 1]
    corpus = [((tree, tree), [(at, at) for at in range(5)])]
    treelets, paths = (
        {
            " ".join(word for word in rule.source if isinstance(word, str))
            for rule in extract(tmp_path, corpus, preset, backoff=0, max_parts=9, simplified=True)
        }
        for preset in ("treelet", "path")
    )
    assert treelets - paths == {"i use card now"}
    assert "i use my card" in paths
    assert "use my" not in treelets


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("left", "(VP (@VP (@VP (RB a) (VB b)) (NP c)) (PP d))"),
        ("right", "(VP (RB a) (@VP (VB b) (@VP (NP c) (PP d))))"),
        ("head", "(VP (RB a) (@VP (@VP (VB b) (NP c)) (PP d)))"),
        ("dependencies", "(VB (RB^ a) (VB (VB (VB b) (NP^ c)) (PP^ d)))"),
        ("flat-dependencies", "(VB^ (RB^ (RB a)) (VB b) (NP^ (NP c)) (PP^ (PP d)))"),
        ("treelets", "(VB^ (RB<^ (RB a)) (VB b) (NP^ (NP c)) (PP^ (PP d)))"),
        ("adjoining", "(VP (RB a) (VP (VP (VB b) (NP c)) (PP d)))"),
    ],
)
def test_forms(form, expected):
    assert str(reshaped(parse("(VP (RB a) (VB b) (NP-OBJ c) (PP d))"), form)) == expected
