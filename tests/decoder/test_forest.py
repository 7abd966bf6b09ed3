"""A sentence's forest, and sums over it, against a list of all its derivations."""

import html
import json
import math
import operator
import random
from collections import Counter

import pytest
from lxml import etree

import hiero
from tests.decoder import exhaustive, test_search, test_tree_matcher
from tests.helpers import read, write

BARE = hiero.DecodeSettings(glue=False, copy=False)


class Case:
    def __init__(self, folder, seed):
        arguments, self.sentence, lm, self.derivations = exhaustive.small_system(folder, seed)
        self.decoder, weights = hiero.Decoder(**arguments), arguments["weights"]
        self.forest = self.decoder.forest(self.sentence)
        self.features = [exhaustive.features_of(one, lm) for one in self.derivations]
        self.scores = [sum(weights[name] * own[name] for name in own) for own in self.features]
        self.texts = [" ".join(words) for words, _ in self.derivations]

    def shares(self, scale):
        masses = [10 ** (scale * score) for score in self.scores]
        return [mass / sum(masses) for mass in masses]


@pytest.fixture(params=range(42))
def case(request, tmp_path):
    return Case(tmp_path, request.param)


@pytest.fixture
def catalan(tmp_path):
    return write(
        tmp_path / "g", "[X] ||| [X,1] [X,2] ||| [1] [2] ||| F=0", "[X] ||| a ||| b ||| F=0"
    )


@pytest.mark.parametrize(("words", "expected"), [(1, 1), (6, 42), (40, 680425371729975800390)])
def test_binary_trees_are_counted_by_catalan_numbers(catalan, words, expected):
    forest = hiero.Decoder(catalan, {"F": 1}, settings=BARE).forest("a " * words)
    assert (forest.count(), forest.is_exact) == (expected, True)
    assert forest.log_total() == pytest.approx(math.log10(expected))


def test_count_total_and_expectations_equal_enumeration(case):
    forest = case.forest
    assert (forest.count(), forest.is_exact) == (len(case.scores), True)
    for scale in (1, 0.3, 0):
        total = math.log10(sum(10 ** (scale * score) for score in case.scores))
        assert forest.log_total(scale) == pytest.approx(total, abs=1e-4)
        found = forest.expected_features(scale)
        for name in {*found, *(name for own in case.features for name in own)}:
            expected = sum(
                p * own[name] for p, own in zip(case.shares(scale), case.features, strict=True)
            )
            assert found.get(name, 0) == pytest.approx(expected, abs=1e-3)


def test_posteriors_of_rules_over_spans_equal_enumeration(case):
    def key(label, source, target, start, end):
        sides = [
            [one if isinstance(one, str) else "gap" for one in side] for side in (source, target)
        ]
        return label, *map(tuple, sides), start, end

    expected, found = Counter(), Counter()
    for (_, nodes), share in zip(case.derivations, case.shares(1), strict=True):
        for rule, start, end, _ in nodes:
            expected[key(*rule[:3], start, end)] += share
    for edge, share in case.forest.posteriors().items():
        rule, head = edge.rule, edge.head
        assert rule.label == head.nonterminal
        gaps = [one.label for one in rule.source if isinstance(one, hiero.Gap)]
        assert gaps == [tail.nonterminal for tail in edge.tails]
        found[key(rule.label, rule.source, rule.target, head.start, head.end)] += share
    assert found == pytest.approx(expected, abs=1e-4)


def test_kbest_derivations_equal_enumeration(case):
    size = len(case.scores) + 3
    for found in (
        case.forest.kbest(size, derivations=True),
        case.decoder.decode(case.sentence, size, derivations=True),
    ):
        assert [one.score for one in found] == pytest.approx(sorted(case.scores)[::-1], abs=1e-4)
        assert Counter(one.text for one in found) == Counter(case.texts)
    distinct, decoded = case.forest.kbest(size), case.decoder.decode(case.sentence, size)
    assert {one.text: one.score for one in distinct} == pytest.approx(
        {one.text: one.score for one in decoded}
    )
    best = case.forest.viterbi()
    assert best.score == pytest.approx(max(case.scores), abs=1e-4)
    assert [node.rule.target[at] for node, at in best.derivation.target_leaves()] == list(
        best.words
    )


def test_any_semiring_sums_over_the_derivations(case):
    """This one collects the numbers of output words, as a polynomial."""

    def times(first, second):
        return sum(
            (Counter({a + b: first[a] * second[b]}) for a in first for b in second), Counter()
        )

    def length(edge):
        return Counter([sum(isinstance(one, str) for one in edge.rule.target)])

    forest, lengths = (
        case.forest,
        hiero.Semiring(Counter(), Counter([0]), operator.add, times, length),
    )
    inside, outside = forest.inside(lengths), forest.outside(lengths)
    expected = Counter(len(words) for words, _ in case.derivations)
    assert inside[forest.root] == expected
    first_word = [
        times(
            times(outside[edge.head], length(edge)),
            lengths.product(lengths.one, map(inside.get, edge.tails)),
        )
        for edge in forest.edges
        if edge.head.start == 0 and isinstance(edge.rule.source[0], str)
    ]
    assert sum(first_word, Counter()) == expected


@pytest.mark.parametrize("beam", [0, 0.8])
def test_pruning_keeps_just_the_hyperedges_of_derivations_within_the_beam(case, beam):
    pruned, floor = case.forest.prune(beam), max(case.scores) - beam
    near = sorted((score for score in case.scores if score >= floor - 1e-9), reverse=True)
    found = [one.score for one in pruned.kbest(len(near), derivations=True)]
    assert found == pytest.approx(near, abs=1e-4)
    assert min(pruned.max_marginals().values()) >= floor - 1e-4
    assert pruned.is_exact == (pruned.count() == case.forest.count())
    assert case.forest.count() == len(case.scores)


@pytest.mark.parametrize("limit", ["pop_limit", "rule_limit", "label_limit", "beam"])
def test_a_forest_knows_whether_a_limit_has_cut_it(tmp_path, limit):
    verdicts = set()
    for seed in range(30):
        arguments, sentence, _, derivations = exhaustive.small_system(tmp_path, seed)
        fields = vars(arguments["settings"]) | {limit: 0.2 if limit == "beam" else 1 + seed % 2}
        forest = hiero.Decoder(**arguments | {"settings": hiero.DecodeSettings(**fields)}).forest(
            sentence
        )
        assert forest.count() <= len(derivations)
        assert forest.count() == len(derivations) or not forest.is_exact
        verdicts.add(forest.is_exact)
    assert False in verdicts


def test_a_forest_is_not_exact_if_the_rule_limit_took_a_labels_last_rule(tmp_path):
    rules = [
        "[N] ||| b ||| n ||| P=-1",
        "[V] ||| b ||| v ||| P=-2",
        "[S] ||| a [V,1] ||| [1] ||| P=0",
    ]
    grammar = write(tmp_path / "g", *rules, "[S] ||| a b ||| bad ||| P=-9")
    found = []
    for limit in (1, 2):
        settings = hiero.DecodeSettings(glue=False, copy=False, rule_limit=limit, label_limit=0)
        forest = hiero.Decoder(grammar, {"P": 1}, settings=settings).forest("a b")
        found.append((forest.count(), forest.is_exact))
    assert found == [(1, False), (2, True)]


@pytest.mark.parametrize("seed", range(12))
def test_forests_of_lattices_and_trees_hold_what_the_search_finds(tmp_path, seed):
    for make in (test_search.lattice_case, test_tree_matcher.random_case):
        decoder, source, expected, _ = make(tmp_path, seed)
        forest = decoder.forest(source)
        found = forest.kbest(len(expected) + 5)
        assert {one.text: one.score for one in found} == pytest.approx(expected, abs=1e-4)
        assert found[0].derivation.length == len(found[0].source)
        assert all(
            len(edge.tails) == sum(isinstance(one, hiero.Gap) for one in edge.rule.source)
            for edge in forest.edges
        )
        etree.fromstring(forest.svg())


def test_cdecs_json_holds_the_same_derivations(case):
    members = json.loads(case.forest.to_json(), object_pairs_hook=list)
    (_, rules), (_, names), *rest = members
    assert [key for key, _ in members[:4]] == ["rules", "features", "edges", "node"]
    targets = {
        number: text.split("|||")[2].split()
        for number, text in zip(rules[::2], rules[1::2], strict=True)
    }
    edges, below = [], []  # per node: the words and the score of each derivation
    for key, value in rest:
        if key == "edges":
            edges += map(dict, value)
            continue
        below.append([])
        for edge in (edges[number] for number in dict(value)["in_edges"]):
            feats, weights = edge["feats"], case.decoder.weights
            partial = [
                (
                    (),
                    sum(
                        weights[names[at]] * x
                        for at, x in zip(feats[::2], feats[1::2], strict=True)
                    ),
                )
            ]
            for symbol in targets[edge["rule"]]:
                more = (
                    below[edge["tail"][int(symbol[1:-1]) - 1]]
                    if symbol[0] == "["
                    else [((symbol,), 0)]
                )
                partial = [(a + b, x + y) for a, x in partial for b, y in more]
            below[-1] += partial
    assert Counter(" ".join(words) for words, _ in below[-1]) == Counter(case.texts)
    assert sorted(score for _, score in below[-1]) == pytest.approx(sorted(case.scores), abs=1e-4)


def test_a_sentence_without_a_derivation_has_an_empty_forest(catalan):
    forest = hiero.Decoder(catalan, {"F": 1}, settings=BARE).forest("a a z a")
    assert (forest.count(), forest.log_total(), forest.kbest(3)) == (0, -math.inf, [])
    assert (forest.expected_features(), forest.prune(1).edges, forest.to_json()) == ({}, (), "{}")
    assert 'no rule covers "z" (2-3)' in html.unescape(forest._repr_html_())
    with pytest.raises(hiero.HieroError, match="no derivation"):
        forest.viterbi()


def test_a_picture_has_every_hyperedge_of_a_small_forest_and_escapes_its_words(tmp_path):
    forest = hiero.Decoder(write(tmp_path / "g", "[X] ||| <a> ||| b&c ||| F=1")).forest("<a> <a>")
    picture = etree.fromstring(forest.svg())
    assert len(picture.findall(".//*[@class='hyperedge']")) == len(forest.edges) == 6
    assert [word.text for word in picture.findall(".//*[@class='word']")] == ["<a>", "<a>"]


def test_a_real_forest_is_pruned_and_agrees_with_the_search(race):
    decoder = hiero.Decoder(race / "grammar", race / "weights", race / "lm")
    for sentence in random.Random(0).sample(read(race / "input.de"), 3):
        forest, decoded = decoder.forest(sentence), decoder.decode(sentence, 20)
        assert [one.score for one in forest.kbest(20)] == pytest.approx(
            [one.score for one in decoded]
        )
        assert forest.viterbi().features == pytest.approx(decoded[0].features, abs=1e-4)
        assert not forest.is_exact and "what pruning has left" in forest._repr_html_()
        assert len(etree.fromstring(forest.svg()).findall(".//*[@class='hyperedge']")) <= 60
