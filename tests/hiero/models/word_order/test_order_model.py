"""The reordering model: its kernels against slow ones, its scores in the search, and training."""

import math
import random
from itertools import combinations, pairwise

import numpy as np
import pytest

import hiero
from hiero.models.neural.tape import Parameter, Regularization, Tape
from hiero.models.word_order.clues import clues_of
from hiero.models.word_order.network import OrderNetwork, shapes
from hiero.models.word_order.pairs import JUMP, REACH, SWAP, UNLINKED, PairLayer, score_pairs
from hiero.models.word_order.storage import OrderModel, write_order_model
from hiero.models.word_order.training import ranks_of, train_order_model
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.text.trees.shapes import shape_of
from hiero.text.trees.treebank import Treebank
from tests.decoder import exhaustive
from tests.extract.chiang.test_extraction import random_corpus
from tests.helpers import extract, translator_of, write

TREE = "(S (NP-SB (D a) (N b)) (V-HD c))"


def random_matrices(seed, clues):
    numbers = np.random.default_rng(seed)
    return {
        name: numbers.normal(0, shape[1] ** -0.5, shape).astype(np.float32)
        for name, shape in shapes(clues).items()
    }


@pytest.mark.parametrize(("size", "has_tree"), [(3, False), (8, True), (REACH + 9, True)])
def test_the_last_layer_equals_a_slow_one(size, has_tree):
    numbers = np.random.default_rng(size)
    rows = size, size, 2 * REACH + 1, 5, 2
    layer = PairLayer(*(numbers.normal(size=(one, 16)).astype(np.float32) for one in rows))
    joints = numbers.integers(5, size=(size * has_tree, size), dtype=np.int32)
    found = np.zeros((size, 2, size), np.float32)
    score_pairs(layer, joints, np.empty_like(layer.tos), found)
    for first in range(size - 1):
        distances = layer.distances[np.clip(np.arange(size) - first, -REACH, REACH) + REACH]
        hidden = layer.froms[first] + layer.tos + distances
        hidden += layer.joints[joints[first] if has_tree else 0]
        jumps, swaps = layer.outputs @ np.maximum(hidden, 0).T
        jumps[[0, first]] = -np.inf
        assert found[first, JUMP] == pytest.approx(jumps - np.logaddexp.reduce(jumps), abs=1e-3)
        assert found[first, SWAP] == pytest.approx(swaps, abs=1e-3)


def test_losses_are_those_of_the_scores_and_gradients_equal_differences():
    ids = Vocabulary({"": 0})
    tree = Treebank([TREE], "tree", None).tree(0)
    sentences = [
        clues_of(words, shape, ids.__getitem__)
        for words, shape in [("abc", shape_of(tree)), ("ba", ())]
    ]
    ranks = [ranks_of(3, [(0, 1), (2, 0)]), ranks_of(2, [(0, 0), (1, 0)])]
    assert ranks[0].tolist() == [0, 2, UNLINKED, 1, 3]
    matrices = random_matrices(0, len(ids))

    def network(gradients):
        return OrderNetwork(
            {name: Parameter(one, gradients[name]) for name, one in matrices.items()}
        )

    def blank():
        return {name: np.zeros_like(one) for name, one in matrices.items()}

    gradients, tape = blank(), Tape(Regularization(np.random.default_rng(0), 0.0, 0.0))
    losses = network(gradients).losses(tape, sentences, ranks)
    tape.run_backwards()
    one, two = network(blank()).scores(sentences)
    jumps = one[[0, 3, 1], JUMP, [3, 1, 4]].sum() + two[[0, 1, 2], JUMP, [1, 2, 3]].sum()
    swaps = np.logaddexp(0, -one[1, SWAP, 3]) + np.logaddexp(0, two[1, SWAP, 2])
    assert losses == pytest.approx([-jumps, swaps], abs=1e-3)
    for name, matrix in matrices.items():
        size = np.linalg.norm(gradients[name])
        step, ends = 0.002 * gradients[name] / size, []
        for change in (step, -2 * step):
            matrix += change
            ends.append(network(blank()).losses(Tape(), sentences, ranks).sum())
        matrix += step
        assert (ends[0] - ends[1]) / 0.004 == pytest.approx(size, rel=0.05), name


def slow_values(derivation, scores):
    """A derivation's two features, from the places of its words."""
    scores, swapped = scores / math.log(10), 0.0

    def parts(node):
        """The spans of a rule's linked words and gaps, in target order, with each gap's node."""
        starts, found = node.source_positions(), {}
        for place, item in enumerate(node.rule.target):
            if isinstance(item, hiero.Gap):
                child = node.children[item.number - 1]
                found[range(child.start, child.end)] = child
            for i in sorted(i for i, j in node.rule.links if j == place):
                found.setdefault(range(starts[i], starts[i] + 1))
        return found

    def path(node):
        return [
            at for span, child in parts(node).items() for at in (path(child) if child else span)
        ]

    for node in derivation.walk():
        for earlier, later in combinations(parts(node), 2):
            swapped += sum(scores[i + 1, SWAP, j + 1] for i in later for j in earlier if i < j)
    positions = [0, *(at + 1 for at in path(derivation)), len(scores) - 1]
    return sum(scores[i, JUMP, j] for i, j in pairwise(positions)), swapped


def is_allowed(node, scores):
    """Glue may invert two spans only at mean odds of about 1 to 2, or better."""
    if "InvertedGlue" not in node.rule.features:
        return True
    left, right = (slice(child.start + 1, child.end + 1) for child in node.children)
    return scores[left, SWAP, right].mean() / math.log(10) >= -0.3


@pytest.mark.parametrize("seed", range(16))
def test_the_search_scores_every_derivation_as_the_slow_way_does(tmp_path, seed):
    rng = random.Random(seed)
    pairs = random_corpus(rng)[1]
    grammar = extract(tmp_path, pairs, loose=True, max_rules=3)
    words = max(pairs, key=lambda pair: len(pair[2]))[0].split()[:4]
    ids = Vocabulary({"": 0})
    clues_of(words, None, ids.__getitem__)
    write_order_model(tmp_path / "order", list(ids), False, random_matrices(seed, len(ids)))
    scores, lm = (
        list(OrderModel(tmp_path / "order").scores([(words[::-1], ()), (words, ())]))[1],
        exhaustive.random_lm(rng, tmp_path, 2)[0],
    )
    weights = {"LanguageModel": 0.5, "LexEgivenF": 1.0, "PassThrough": -1.0}
    settings = {"pop_limit": 10**8, "rule_limit": 0, "inverted_glue": seed % 2 == 0}
    plain = translator_of(grammar, weights, settings, lm=str(lm))
    expected = {}
    for entry in plain.decode(" ".join(words), 10**6, distinct=False):
        if not all(is_allowed(node, scores) for node in entry.derivation.walk()):
            continue
        jumps, swaps = slow_values(entry.derivation, scores)
        exhaustive.keep_best(expected, entry.text, entry.score + 0.7 * jumps + 0.4 * swaps)
    weights |= {"OrderJumps": 0.7, "OrderSwaps": 0.4}
    settings |= {"beam": 1e6 if seed % 4 > 1 else None}
    judged = translator_of(grammar, weights, settings, lm=str(lm), order=str(tmp_path / "order"))
    found = judged.decode(" ".join(words), len(expected) + 5)
    assert {entry.text: entry.score for entry in found} == pytest.approx(expected, abs=1e-4)
    for entry in found[:30]:
        values = [entry.features.get(name, 0) for name in ("OrderJumps", "OrderSwaps")]
        assert values == pytest.approx(slow_values(entry.derivation, scores), abs=1e-4)


def test_it_learns_a_planted_order_the_same_on_any_number_of_threads(tmp_path):
    """A verb goes before its objects, but only after "weil", however far back that is."""
    rng, lines, links = random.Random(0), [], []
    for _ in range(1500):
        words = [rng.choice(["weil", "und"]), *rng.choices("abc", k=rng.randint(1, 6)), "verb"]
        order = [*range(len(words))]
        order = [0, order[-1], *order[1:-1]] if words[0] == "weil" else order
        lines.append(" ".join(words))
        links.append(" ".join(f"{i}-{j}" for j, i in enumerate(order)))
    corpus = write(tmp_path / "f", *lines), write(tmp_path / "a", *links), None
    found = []
    for threads in (1, 2):
        train_order_model(corpus, tmp_path / "order", tmp_path / "checkpoint", threads)
        model = OrderModel(tmp_path / "order")
        found.append(list(model.scores([([one, *"abcab", "verb"], ()) for one in ("weil", "und")])))
    assert np.array_equal(*found)
    moved, kept = found[0]
    assert (moved[1, JUMP].argmax(), kept[1, JUMP].argmax()) == (7, 2)
    assert (moved[2:7, SWAP, 7] > 1).all() and (kept[2:7, SWAP, 7] < -1).all()


def test_a_damaged_file_is_named(tmp_path):
    write_order_model(path := tmp_path / "order", ["", "a"], False, random_matrices(0, 2))
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(hiero.HieroError, match="order is a reordering model that is damaged"):
        OrderModel(path)
