"""The compiled network against the slow one."""

import numpy as np
import pytest

from hiero.base.arrays import Runs
from hiero.models.neural import optimizer
from hiero.models.neural.attention import GUIDE_WEIGHT, attend
from hiero.models.neural.layers import dropout
from hiero.models.neural.network import Network, Sizes, shapes
from hiero.models.neural.prefixes import PrefixScorer
from hiero.models.neural.products import factor, product
from hiero.models.neural.subwords import END
from hiero.models.neural.tape import Parameter, Regularization, Tape, Tensor
from hiero.models.neural.tile import HAS_BFLOAT16
from hiero.models.neural.training import guides_of
from hiero.models.neural.trie import NO_NODE, build_trie
from tests.hiero.models.neural import slow_network

SIZES = Sizes(128, 30, 3700)  # two heads, and all bands
TARGET_IDS = [4, 5, 511, 512, 1600, 3699]
needs_bfloat16 = pytest.mark.skipif(not HAS_BFLOAT16, reason="this processor has no bfloat16")
PRECISIONS = [(False, 1e-3), pytest.param(True, 0.05, marks=needs_bfloat16)]


def random_matrices(random):
    return {
        name: random.normal(0, shape[1] ** -0.5, shape).astype(np.float32)
        for name, shape in shapes(SIZES).items()
    }


def sentences(random, count, ids, longest=7):
    return [[*random.choice(ids, random.integers(longest)).tolist(), END] for _ in range(count)]


def scored(network, tape, sources, targets, source_of):
    encoded = network.encode(tape, Runs.of(sources))
    return network.score(tape, encoded, Runs.of(targets), np.array(source_of)).tolist()


@pytest.mark.parametrize(("rounded", "tolerance"), PRECISIONS)
def test_products_equal_numpys_in_any_shape_and_order(rounded, tolerance):
    random = np.random.default_rng(0)
    for _ in range(60):
        rows, depth, columns = random.choice([1, 2, 5, 6, 7, 63, 64, 65, 200], 3)
        left, right = (
            np.array(random.normal(size=shape), np.float32, order=random.choice(["C", "F"]))
            for shape in [(rows, depth), (depth, columns)]
        )
        found, allowed = product(left, factor(right, rounded)), tolerance * depth**0.5
        assert found == pytest.approx(left @ right, abs=allowed)
        assert (product(left, factor(right, rounded), found.copy()) == 2 * found).all()
        assert (product(left[-1:].copy(), factor(right, rounded)) == found[-1:]).all()


def test_a_network_of_float16s_scores_the_same_once_it_has_shrunk():
    random = np.random.default_rng(0)
    matrices = random_matrices(random).items()
    network = Network({name: Parameter(np.float32(np.float16(one))) for name, one in matrices})
    sources, targets = (sentences(random, 9, np.arange(4, size)) for size in SIZES[1:])
    before = scored(network, Tape(), sources, targets, range(9))
    network.shrink()
    assert scored(network, Tape(), sources, targets, range(9)) == before


@pytest.mark.parametrize("seed", range(10))
def test_a_trie_has_one_node_for_each_prefix_of_each_group(seed):
    random = np.random.default_rng(seed)
    lists, groups = sentences(random, 30, [4, 5]), random.integers(3, size=30)
    trie = build_trie(Runs.of(lists), groups)
    prefixes = [
        (group, *ids[:end])
        for group, ids in zip(groups, lists, strict=True)
        for end in range(1, len(ids) + 1)
    ]
    of_node = [prefixes[position] for position in trie.positions]
    assert sorted(of_node) == sorted(set(prefixes))
    assert [of_node[node] for node in trie.nodes] == prefixes
    for node, (prefix, parent) in enumerate(zip(of_node, trie.parents, strict=True)):
        assert parent == (of_node.index(prefix[:-1]) if len(prefix) > 2 else NO_NODE)
        assert trie.levels[len(prefix) - 2] <= node < trie.levels[len(prefix) - 1]


@pytest.mark.parametrize("seed", range(4))
def test_scores_equal_the_slow_ones_and_do_not_depend_on_the_batch(seed):
    random = np.random.default_rng(seed)
    matrices = random_matrices(random)
    sources = [*sentences(random, 2, range(4, 30)), [5] * 140 + [END]]
    targets = [*sentences(random, 20, TARGET_IDS), [4] * 140 + [END]]
    network = Network({name: Parameter(matrix) for name, matrix in matrices.items()})
    source_of = random.integers(3, size=21)
    together = scored(network, Tape(), sources, targets, source_of)
    slow, alone = [], []
    for target, source in zip(targets, source_of, strict=True):
        slow += slow_network.scores(matrices, sources[source], target)
        alone += scored(network, Tape(), [sources[source]], [target], [0])
    assert together == pytest.approx(slow, abs=1e-3)
    assert together == alone


@pytest.mark.parametrize(("rounded", "tolerance"), PRECISIONS)
def test_gradients_equal_the_slow_losss_differences(rounded, tolerance):
    random = np.random.default_rng(1)
    matrices = random_matrices(random)
    sources, targets = sentences(random, 5, range(4, 30)), sentences(random, 5, TARGET_IDS)
    targets[0] = [*TARGET_IDS, END]
    weights = {name: Parameter(one, np.zeros_like(one), rounded) for name, one in matrices.items()}
    tape = Tape(Regularization(random, dropout=0, smoothing=0.1))
    scored(Network(weights), tape, sources, targets, range(5))
    tape.run_backwards()

    def loss(name, change):
        changed = matrices | {name: matrices[name] + change}
        pairs = zip(sources, targets, strict=True)
        return -sum(sum(slow_network.scores(changed, *pair, 0.1)) for pair in pairs)

    for name, own in weights.items():
        direction = random.normal(size=own.values.shape)
        slope = (loss(name, 1e-7 * direction) - loss(name, -1e-7 * direction)) / 2e-7
        size = float(np.linalg.norm(own.gradient))  # what a slope in a random direction is about
        assert (own.gradient * direction).sum() == pytest.approx(slope, abs=3 * tolerance * size), (
            name
        )


def test_dropout_keeps_the_mean_and_hides_the_same_values_both_ways():
    x = Tensor(np.ones((300, 128), np.float32))
    tape = Tape(Regularization(np.random.default_rng(0), 0.25, 0))
    first, second = dropout(tape, x), dropout(tape, x)
    assert np.unique(first.values) == pytest.approx([0, 1 / 0.75])
    assert first.values.mean() == pytest.approx(1, abs=0.02)
    assert (first.values * second.values).mean() == pytest.approx(1, abs=0.03)
    first.receive(np.ones_like(x.values))
    tape.run_backwards()
    assert (x.gradient == first.values).all()
    assert dropout(Tape(), x) is x


@pytest.mark.parametrize("seed", range(4))
def test_scoring_in_turns_gives_the_scores_of_one_batch(seed):
    random = np.random.default_rng(seed)
    network = Network({name: Parameter(one) for name, one in random_matrices(random).items()})
    encoded = network.encode(Tape(), Runs.of(sentences(random, 2, range(4, 30))))
    scorer = PrefixScorer(network)
    for count in (1, 3, 20, 20, 1):
        targets = Runs.of(sentences(random, count, [4, 1600]))
        source_of = random.integers(2, size=count)
        expected = network.score(Tape(), encoded, targets, source_of).tolist()
        for _ in range(2):  # the second turn has nothing new
            assert scorer.score(encoded, targets, source_of).tolist() == expected


def test_guides_add_the_gradient_of_the_linked_attentions_log():
    random = np.random.default_rng(0)
    spans = [[0, 4], [4, 7], [4, 7]]
    guides = [[1, 3], [0, 0], [2, 3]]
    values = [random.normal(size=shape) for shape in ((3, 128), (7, 256))]

    def loss(queries, encoded):
        total = 0
        for query, (start, end), (first, last) in zip(queries, spans, guides, strict=True):
            shares = np.exp(encoded[start:end, :64] @ query[:64] / 8)
            total -= np.log(shares[first:last].sum() / shares.sum()) if last else 0
        return GUIDE_WEIGHT * total

    tape = Tape(Regularization(random, 0, 0))
    tensors = [Tensor(one.astype(np.float32)) for one in values]
    attend(tape, *tensors, np.array(spans), np.array(guides, np.int32))
    tape.run_backwards()
    moves = [1e-6 * random.normal(size=one.shape) for one in values]
    change = sum((one.gradient * move).sum() for one, move in zip(tensors, moves, strict=True))
    assert change == pytest.approx(loss(*map(np.add, values, moves)) - loss(*values), rel=1e-3)


def test_each_subword_is_guided_to_those_of_its_words_links():
    found = guides_of([2, 1, 3], [1, 2, 1], [(2, 1), (0, 2), (1, 1)])
    assert found.tolist() == [[0, 0], [2, 6], [2, 6], [0, 2], [6, 7]]


def new_state(values):
    return optimizer.OptimizerState(
        values.astype(np.float32).ravel(), *np.zeros((2, values.size), np.float32)
    )


def test_tables_learn_by_adamw():
    random = np.random.default_rng(0)
    values, mean, square = random.normal(size=100), 0, 0
    state = new_state(values)
    for number in range(1, 6):
        gradients = random.normal(size=(2, 100)).astype(np.float32)
        gradient = gradients.sum(axis=0) * 0.5
        mean, square = 0.9 * mean + 0.1 * gradient, 0.98 * square + 0.02 * gradient**2
        move = mean / (1 - 0.9**number) / np.sqrt(square / (1 - 0.98**number))
        values = values - 0.1 * (move + 0.3 * values)
        optimizer.adam_step(state, tuple(gradients), optimizer.Step(number, 0.1, 0.3, 0.5))
        assert state.values == pytest.approx(values, abs=1e-4)
        assert not gradients.any()


@pytest.mark.parametrize("shape", [(40, 19), (19, 40), (19, 19)])
def test_muon_maps_the_singular_values_of_its_momentum(shape):
    random = np.random.default_rng(0)
    values, mean = random.normal(size=shape), 0
    state = new_state(values)
    for number in range(1, 4):
        gradients = random.normal(size=(2, values.size)).astype(np.float32)
        gradient = gradients.sum(axis=0).reshape(shape)
        mean = 0.9 * mean + gradient
        left, sizes, right = np.linalg.svd(gradient + 0.9 * mean, full_matrices=False)
        sizes /= np.linalg.norm(sizes)
        for a, b, c in optimizer.POLYNOMIALS:
            sizes = a * sizes + b * sizes**3 + c * sizes**5
        move = optimizer.MUON_SIZE * max(shape) ** 0.5 * (left * sizes) @ right
        values = values - 0.1 * (move + 0.3 * values)
        optimizer.muon_step(state, tuple(gradients), optimizer.Step(number, 0.1, 0.3, 0.5), shape)
        assert state.values == pytest.approx(values.ravel(), abs=1e-3)
        assert not gradients.any()
