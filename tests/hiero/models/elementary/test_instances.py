"""Putting elementary pairs together for a tree: the order model, shared words, and adjunction."""

import random
from itertools import permutations

import numpy as np
import pytest

import hiero
from hiero.base.arrays import Runs
from hiero.models.elementary import batch
from hiero.models.elementary.order_model import FARTHEST, HEAD, OWN, PLACES, best_orders
from hiero.models.syntax.order_counting import relative_places
from tests.extract.trees.test_tree_rules import extract, parse
from tests.helpers import ROOT, read, run, write
from tests.hiero.models.em.test_yamada_knight import string

DIVERGENCES = ROOT / "configs/lecture/divergences.stag"
WEIGHTS = {"PassThrough": -9, "Glue2": -9, "PhraseEgivenF": 1, "Order": 1, "SharedWords": 1}


@pytest.mark.parametrize("seed", range(10))
def test_the_best_orders_are_those_of_trying_all(seed):
    rng = np.random.default_rng(seed)
    count, before, after = rng.integers(1, 4), *rng.integers(0, 3, 2)
    logs = rng.normal(size=(count, len(PLACES)))
    fixed = [OWN] * before + [HEAD] + [OWN] * after
    scores = []
    for order in set(permutations([*fixed, *range(count)])):
        if [one for one in order if one < 0] == fixed:
            places = (
                np.clip(order.index(one) - order.index(HEAD), -FARTHEST, FARTHEST)
                for one in range(count)
            )
            scores.append(sum(logs[one, PLACES.index(place)] for one, place in enumerate(places)))
    assert best_orders(logs, before, after, 5)[1] == pytest.approx(sorted(scores, reverse=True)[:5])


def test_places_count_from_the_head_outwards():
    assert relative_places(np.array([3, 0, 3, -1, 3, 3]))[[0, 1, 2, 4, 5]].tolist() == [
        -2,
        1,
        -1,
        1,
        2,
    ]


@pytest.mark.parametrize("seed", range(5))
def test_the_trie_leads_to_each_sides_rules(seed):
    rng = random.Random(seed)
    sides = sorted({tuple(rng.choices(range(-2, 3), k=rng.randint(1, 4))) for _ in range(30)})
    firsts = np.cumsum([0, *(rng.randint(1, 3) for _ in sides)])
    symbols, children, first_rules, counts = batch.trie_nodes(Runs.of(sides), firsts)
    found, stack = [], [(0, ())]
    while stack:
        node, side = stack.pop()
        found += [(side, first_rules[node], counts[node])] * bool(counts[node])
        stack += [(at, (*side, symbols[at])) for at in reversed(range(*children[node : node + 2]))]
    assert found == list(zip(sides, firsts, np.diff(firsts), strict=False))


def learnt(folder, preset, *pairs):
    """Make a decoder from pairs in which each word's translation is that word in capitals."""
    corpus = []
    for source, target in pairs:
        tree, words = parse(source), target.split()
        links = [
            (i, j)
            for i, one in enumerate(tree.words())
            for j, other in enumerate(words)
            if other.lower().startswith(one)
        ]
        corpus.append(((tree, string(words)), links))
    extract(folder, corpus, preset, backoff=0, **({"max_phrase": 3} if preset == "path" else {}))
    return hiero.Decoder(folder / "g", WEIGHTS)


def test_the_order_model_places_a_dependent_that_no_treelet_has_beside_this_head(tmp_path):
    decoder = learnt(
        tmp_path,
        "treelet",
        *[("(NP (DT the) (JJ red) (NN car))", "THE CAR RED")] * 3,
        ("(NP (DT a) (NN house))", "A HOUSE"),
    )
    (best,) = decoder.decode("(NP (DT a) (JJ red) (NN house))")
    assert best.tree == "(ROOT (DEP (DEP (HEAD A)) (HEAD HOUSE) (DEP (HEAD RED))))"
    assert best.features["Attached"] >= 1
    assert best.alignment == [(0, 0), (1, 2), (2, 1)]
    assert decoder.decode("(NP (JJ red) (NN new))")[0].text == "new RED"


def test_paths_that_share_a_word_translate_it_alike(tmp_path):
    decoder = learnt(
        tmp_path,
        "path",
        ("(VP (VB rob) (NP (NN bank)))", "ROB BANK1"),
        *[("(NP (JJ steep) (NN bank))", "STEEP BANK2")] * 3,
        ("(NP (JJ big) (NN bank))", "BANK1 BIG"),
        ("(VP (VB rob) (NP (JJ old) (NN bank)))", "ROB OLD BANK1"),
    )
    found = decoder.decode("(VP (VB rob) (NP (JJ big) (NN bank)))", 50)
    assert sorted(found[0].words) == ["BANK1", "BIG", "ROB"]
    assert found[0].features["SharedWords"] > 0
    for node in (node for one in found for node in one.derivation.walk()):
        for gap in (one for one in node.rule.source if isinstance(one, hiero.Gap)):
            assert node.children[gap.number - 1].rule.label in (gap.label, "X") or gap.label in "XS"


def test_a_learnt_auxiliary_tree_adjoins_within_a_learnt_rule(tmp_path):
    decoder = learnt(
        tmp_path,
        "stag",
        ("(S (NP (NN ann)) (VP (VBZ likes) (NP (NN tea))))", "TEA LIKES to ANN"),
        ("(S (NP (NN bob)) (ADVP (RB never)) (VP (VBZ sleeps)))", "BOB NEVER1 SLEEPS NEVER2"),
    )
    found = decoder.decode("(S (NP (NN ann)) (ADVP (RB never)) (VP (VBZ likes) (NP (NN tea))))", 50)
    (adjoined, *_) = (one for one in found if one.features.get("Adjoined") and "to" in one.words)
    assert adjoined.text == "NEVER1 TEA LIKES NEVER2 to ANN"
    assert "(VP+ NEVER1 (VP " in adjoined.tree


def test_the_five_divergences(tmp_path):
    trees = DIVERGENCES.with_suffix(".trees")
    expected = [
        "tengo muchos celos",
        "ana no dio una patada a la pelota nunca",
        "ana entró en la casa roja deprisa",
        "ana entró corriendo deprisa",
        "no me gustan nunca las uvas",
    ]
    for grammar in (DIVERGENCES, write(tmp_path / "exported", *hiero.export_grammar(DIVERGENCES))):
        found = run(
            "decode", "--grammar", grammar, "--no-glue", "--no-copy", stdin=trees.read_text()
        )
        assert found.stdout.splitlines() == expected
    shown = str(hiero.Decoder(DIVERGENCES).explain(read(trees)[3]))
    assert "(VP (V entró) (VP+ (VP (GERUND corriendo)) (ADV deprisa)))" in shown


def test_adjunctions_at_one_site_nest_as_in_the_source():
    tree = "(S (NP (PRP i)) (ADVP (RB never)) (ADVP (RB often)) (VP (VBP like) (NP (NNS grapes))))"
    assert hiero.Decoder(DIVERGENCES).decode(tree)[0].text == "no a menudo me gustan nunca las uvas"


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("(VP (RB a) NP*) -> (VP b VP*)", "the foot NP* must have the label of the source's root"),
        ("(VP (RB a) VP*) -> (VP b)", "one foot on each side"),
        ("(S (VP@1 (V a))) -> (S (VP b))", "the site @1 must stand once on each side"),
        ("(S (A@1 (V a)) (B@1 (V a))) -> (S (VP@1 b))", "the site @1 stands twice in the source"),
        ("(S@1 (V a)) -> (S (VP@1 b))", "the two roots are linked already"),
    ],
)
def test_a_mistake_in_a_written_grammar(tmp_path, refusal, rule, cause):
    message = refusal("decode", "--grammar", write(tmp_path / "rules", "%stag", rule))
    assert "rules, line 2: " in message
    assert cause in message


def test_a_star_stays_a_word_in_other_transfer_rules(tmp_path):
    decoder = hiero.Decoder(write(tmp_path / "g", "(NN a) -> NP*"))
    assert decoder.decode("(NN a)")[0].text == "NP*"


class Length(hiero.RuleFeature):
    def score(self, rule):
        return sum(isinstance(one, str) for one in rule.target)


def test_a_users_feature_and_the_forest_see_the_instances():
    decoder = hiero.Decoder(DIVERGENCES, user_features=[Length()])
    tree = read(DIVERGENCES.with_suffix(".trees"))[1]
    (best,) = decoder.decode(tree)
    assert best.features["Length"] == len(best.words)
    assert decoder.forest(tree).count() > 1
