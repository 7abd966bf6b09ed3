"""Yamada and Knight's channel against enumeration, a planted channel, and their own example."""

import random
from itertools import chain, combinations_with_replacement, pairwise, permutations, product

import pytest

import hiero
from hiero.models.em.yamada_knight import AFTER, BEFORE, NO_UNIT, NOWHERE
from hiero.models.syntax import channel_learning
from hiero.text.trees.reshaping import flattened, narrowed
from hiero.text.trees.tree import Tree
from tests.extract.trees.slow_fragments import random_tree
from tests.extract.trees.test_tree_rules import parse
from tests.helpers import ROOT, read, run, write
from tests.hiero.models.em.enumerating import check_against, check_rises, parsed, shuffle_tables

LECTURE = ROOT / "configs/lecture"


def string(words):
    return Tree("X", [Tree("X", word=word) for word in words])


def learner(folder, pairs, **settings):
    text, driver, chosen = parsed(folder, pairs, preset="yamada-knight", flatten=False, **settings)
    return driver, *channel_learning.new_channel(text, driver, chosen["max_phrase"])


def random_pairs(seed):
    rng = random.Random(seed)
    sizes = [(rng.randint(1, 3), rng.randint(1, 3)) for _ in range(6)]
    return [
        (string(rng.choices("abc", k=f)), random_tree(rng, rng.choices("xy", k=e)))
        for f, e in sizes
    ]


def derivations(model, pair):
    nodes = model.trees.run(pair)
    words = model.pairs.sides[0].run(pair)
    numbers = model.pairs.of(pair)

    def bare(index, start, end):
        node, children = nodes[index], [index + 1]
        while children[-1] < node["after"]:
            children.append(nodes[children[-1]]["after"])
        children.pop()
        sizes = model.sizes + (model.longest + 1) * node["unit"]
        column = sum(nodes["unit"][:index] != NO_UNIT)
        if node["unit"] != NO_UNIT and bool(children) <= end - start <= model.longest:
            yield [sizes + end - start, *(model.translations + numbers[start:end, column])]
        for number, order in enumerate(permutations(children) if children else ()):
            own = [model.reorderings[node["reorderings"]] + number] * (len(order) > 1) + [
                sizes
            ] * bool(node["unit"] != NO_UNIT)
            for cuts in combinations_with_replacement(range(start, end + 1), len(order) - 1):
                parts = (
                    whole(child, *span)
                    for child, span in zip(order, pairwise([start, *cuts, end]), strict=True)
                )
                yield from ([*own, *chain(*chosen)] for chosen in product(*parts))

    def whole(index, start, end):
        row = model.insertions + 3 * nodes[index]["insertions"]
        yield from ([row + NOWHERE, *rest] for rest in bare(index, start, end))
        for where, word, span in (
            (BEFORE, start, (start + 1, end)),
            (AFTER, end - 1, (start, end - 1)),
        ):
            if start < end:
                yield from (
                    [row + where, model.inserted + words[word], *rest]
                    for rest in bare(index, *span)
                )

    return list(whole(0, 0, len(words)))


@pytest.mark.parametrize("seed", range(8))
def test_the_forest_has_every_derivation(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(channel_learning, "_LEAST_USES", 1)
    driver, model, _ = learner(tmp_path, random_pairs(seed), max_phrase=1 + seed % 3)
    shuffle_tables(model, seed)
    for pair in driver.pairs:
        if found := check_against(model, pair, derivations(model, pair)):
            assert found[0][0].log == pytest.approx(found[1])


@pytest.mark.parametrize("seed", range(4))
def test_the_likelihood_never_falls(tmp_path, seed):
    driver, model, _ = learner(tmp_path, random_pairs(seed) + random_pairs(seed + 10))
    check_rises(driver.train(model, 12))


def test_a_planted_channel_is_recovered(tmp_path):
    rng, pairs = random.Random(0), []
    for _ in range(500):
        subject, thing, verb = (
            *rng.choices(["cat", "dog", "bird", "fish"], k=2),
            rng.choice(["sees", "eats", "calls"]),
        )
        phrase = [verb.upper(), thing.upper()][:: -1 if rng.random() < 0.8 else 1]
        words = [subject.upper(), *["wa"] * (rng.random() < 0.6), *phrase]
        pairs.append(
            (string(words), parse(f"(S (N {subject}) (VP (V {verb}) (O (D a) (N {thing}))))"))
        )
    driver, model, rows = learner(tmp_path, pairs, max_phrase=1)
    driver.train(model, 30)
    found = model.tables.probabilities
    swapped = model.reorderings[rows.reorderings.index(("V", "O"))] + 1
    assert found[swapped] == pytest.approx(0.8, abs=0.05)
    assert found[model.sizes + 2 * rows.units.index("a")] > 0.9
    # "wa" may be inserted beside any node between the subject and its verb phrase.
    _, counts = driver.expect(model)
    inserted = counts[model.inserted :][: model.pairs.sizes[0]]
    planted = sum("wa" in source.words() for source, _ in pairs)
    assert inserted.max() == pytest.approx(planted, rel=0.05)
    for unit in ("cat", "sees"):
        own = found[model.translations :][: len(model.pairs)][
            model.pairs.words[1] == rows.units.index(unit)
        ]
        assert own.max() > 0.99


def test_the_lectures_sentence_is_learnt_from_trees_and_strings_alone(tmp_path):
    files = (
        "--source",
        LECTURE / "yamada-knight.txt",
        "--target-trees",
        LECTURE / "yamada-knight.trees",
    )
    outputs = "--output", tmp_path / "g", "--report", tmp_path / "tables"
    run("extract", "--preset", "yamada-knight", "--em-rounds", 20, *files, *outputs)
    assert set(read(tmp_path / "tables")) >= {
        "PRP VB1 VB2  →  PRP VB2 VB1 1.00",
        "VB TO  →  TO VB 1.00",
        "TO NN  →  NN TO 1.00",
        "PRP under VB  →  after 1.00",
        "music  →  ongaku 1.00",
    }
    weights = {"PassThrough": -9, "Glue": -9, "EmProbability": 1, "RuleCount": -0.1}
    decoder = hiero.Decoder(tmp_path / "g", weights)
    (best,) = decoder.decode("kare ha ongaku wo kiku no ga daisuki desu")
    assert best.text == "he adores listening to music"
    assert best.tree == f"(ROOT {read(LECTURE / 'yamada-knight.trees')[0]})"


def test_long_pairs_are_skipped_and_counted(tmp_path, refusal):
    long = "(S " + "(N x) " * 41 + ")"
    trees = write(tmp_path / "t", "(N x)", long)
    text = write(tmp_path / "f", "a ||| x", "a ||| " + "x " * 41)
    flags = (
        "extract",
        "--preset",
        "yamada-knight",
        "--source",
        text,
        "--target-trees",
        trees,
        "--output",
        tmp_path / "g",
    )
    assert "EM skips pairs with over 40 words on a side" in run(*flags).stderr
    assert str(text) in refusal(*flags, "--report", text)
    assert read(text)[0] == "a ||| x"


def test_flattening_and_narrowing():
    tree = parse("(S (NP (DT a) (NN b)) (VP (MD c) (VP (VB d) (NP (NN e)))) (RB f) (. g))")
    flat = "(NP (DT a) (NN b)) (MD c) (VP (VB d) (NP (NN e))) (RB f) (. g)"
    assert str(flattened(tree)) == f"(S {flat})"
    assert max(len(node.children) for node in narrowed(tree, 3).nodes()) == 3
    assert tree.words() == list("abcdefg")
