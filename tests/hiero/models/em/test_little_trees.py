"""Eisner's model against enumeration, a planted grammar, and the lecture's two pairs of trees."""

import random
from itertools import chain, product

import pytest

import hiero
from hiero.models.em import little_trees
from hiero.models.em.little_trees import BOTH, NO_WORD, SOURCE_EMPTY, TARGET_EMPTY, WIDEST
from hiero.models.grammar.opening import open_grammar
from hiero.models.syntax import tree_alignment
from tests.extract.trees.slow_fragments import random_tree
from tests.extract.trees.test_tree_rules import parse
from tests.helpers import ROOT, read, run
from tests.hiero.models.em.enumerating import check_against, check_rises, parsed, shuffle_tables

LECTURE = ROOT / "configs/lecture"


def learner(folder, pairs, **settings):
    text, driver, chosen = parsed(folder, pairs, preset="tree-to-tree", **settings)
    return driver, tree_alignment.new_model(text, driver, chosen)[0]


def random_pairs(seed, most_words):
    rng = random.Random(seed)
    return [
        [random_tree(rng, rng.choices(own, k=rng.randint(1, most_words))) for own in ("abc", "xyz")]
        for _ in range(4)
    ]


class Enumerator:
    def __init__(self, model, pair, most):
        self.own, self.most, self.allowed = model.features, most, model.allowed(pair)
        self.nodes, self.numbers = [one.run(pair) for one in model.trees], model.pairs.of(pair)
        self.words = [side.run(pair) for side in model.pairs.sides]

    def children(self, side, node):
        found = [node + 1]
        while found[-1] < self.nodes[side][node]["after"]:
            found.append(self.nodes[side][found[-1]]["after"])
        return found[:-1]

    def inner_sets(self, side, node):
        options = ([[], *self.inner_sets(side, child)] for child in self.children(side, node))
        return [
            inner
            for chosen in product(*options)
            if len(inner := [node, *chain(*chosen)]) <= self.most
        ]

    def frontier(self, side, root, inner):
        below = sorted(child for node in inner for child in self.children(side, node))
        return [node for node in below if node not in inner] if inner else [root]

    def places(self, side, nodes):
        return [place for place in self.nodes[side]["place"][nodes] if place != NO_WORD]

    def labels(self, side, nodes):
        return list(self.own.labels[side] + self.nodes[side]["label"][nodes])

    def lone_words(self, side, nodes):
        return list(self.own.lone_words[side] + self.words[side][self.places(side, nodes)])

    def alone(self, side, node):
        nodes = list(range(node, self.nodes[side][node]["after"]))
        return self.labels(side, nodes) + self.lone_words(side, nodes)

    def events(self, inner):
        own, (sources, targets) = self.own, (self.places(side, inner[side]) for side in range(2))
        events = [
            own.emptiness + (BOTH if all(inner) else TARGET_EMPTY if inner[0] else SOURCE_EMPTY)
        ]
        if all(inner):
            source, target = (self.nodes[side]["label"][inner[side][0]] for side in range(2))
            events.append(own.roots + source * own.target_labels + target)
        for side in range(2):
            events += self.labels(side, inner[side][all(inner) :])
            for child in (child for node in inner[side] for child in self.children(side, node)):
                events.append(
                    own.inner[side] + 2 * self.nodes[side]["role"][child] + (child in inner[side])
                )
        if not (sources and targets):
            return events + self.lone_words(0, inner[0]) + self.lone_words(1, inner[1])
        events.append(own.first_words + self.numbers[sources[0], targets[0]])
        events += [own.further_words[0] + self.numbers[i, targets[0]] for i in sources[1:]]
        return events + [own.further_words[1] + self.numbers[sources[0], j] for j in targets[1:]]

    def matchings(self, sources, targets):
        if not sources:
            yield [event for target in targets for event in self.alone(1, target)]
            return
        row = self.own.partners + (len(sources) * (WIDEST + 1) + len(targets)) * (WIDEST + 1)
        for rank, target in enumerate([None, *targets]):
            below = (
                [self.alone(0, sources[0])]
                if target is None
                else self.derivations(sources[0], target)
            )
            rest = list(self.matchings(sources[1:], [one for one in targets if one != target]))
            yield from ([row + rank, *one, *other] for one, other in product(below, rest))

    def derivations(self, *roots):
        found = []
        for inner in product(*([[], *self.inner_sets(side, roots[side])] for side in range(2))):
            if any(inner) and self.allowed[roots]:
                frontiers = (self.frontier(side, roots[side], inner[side]) for side in range(2))
                found += [self.events(inner) + rest for rest in self.matchings(*frontiers)]
        return found


@pytest.mark.parametrize("seed", range(8))
def test_the_forest_has_every_way_to_cut_two_trees(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(little_trees, "_PARTNERS", 1 + seed // 2)
    dependencies, most = seed % 2 == 0, 1 + seed % 3
    driver, model = learner(
        tmp_path, random_pairs(seed, 2 + dependencies), dependencies=dependencies, max_little=most
    )
    shuffle_tables(model, seed)
    for pair in driver.pairs:
        best, log = check_against(model, pair, Enumerator(model, pair, most).derivations(0, 0))
        assert best[0].log == pytest.approx(log)


@pytest.mark.parametrize("seed", range(4))
def test_the_likelihood_never_falls(tmp_path, seed):
    driver, model = learner(tmp_path, random_pairs(seed, 7), dependencies=seed % 2 == 0)
    check_rises(driver.train(model, 12))


def test_a_planted_grammar_is_recovered(tmp_path):
    rng, nouns, pairs = random.Random(0), ["cat", "dog", "bird", "fish", "child"], []
    planted = {
        "(V {0} (V-HD sees) {1})": "(V {0} {1} (V-HD SEES))",
        "(V {0} (V-HD likes) {1})": "(V {1} (V-HD PLEASES) {0})",
        "(V {0} (V-HD looks) (P (P-HD for) {1}))": "(V {0} {1} (V-HD SEEKS))",
    }
    for source, target in rng.choices(list(planted.items()), k=300):
        words = rng.sample(nouns, 2)
        pairs.append(
            (
                parse(source.format(*(f"(N {one})" for one in words))),
                parse(target.format(*(f"(N {one.upper()})" for one in words))),
            )
        )
    parsed(tmp_path, pairs, preset="tree-to-tree")
    settings = hiero.ExtractSettings(
        preset="tree-to-tree", dependencies=True, minimal=True, backoff=0, em_rounds=10
    )
    trees = {"source_trees": tmp_path / "0.trees", "target_trees": tmp_path / "1.trees"}
    hiero.extract_grammar(
        tmp_path / "0", tmp_path / "1", None, tmp_path / "g", settings=settings, **trees
    )
    rules = {
        tuple(" ".join(map(str, side)) for side in (one.source, one.target))
        for one in open_grammar(tmp_path / "g").rules()
    }
    assert rules == {(one, one.upper()) for one in nouns} | {
        ("[DEP,1] sees [DEP,2]", "[DEP,1] [DEP,2] SEES"),
        ("[DEP,1] likes [DEP,2]", "[DEP,2] PLEASES [DEP,1]"),
        ("[DEP,1] looks for [DEP,2]", "[DEP,1] [DEP,2] SEEKS"),
    }


def test_the_lectures_two_pairs_are_aligned_and_translated(tmp_path):
    source = LECTURE / "eisner.source.trees"
    files = (
        "--source",
        LECTURE / "eisner.txt",
        "--source-trees",
        source,
        "--target-trees",
        LECTURE / "eisner.target.trees",
    )
    flags = "--preset", "tree-to-tree", "--dependencies", "--max-little", 4, "--backoff", 0
    run("extract", *flags, *files, "--output", tmp_path / "g", "--report", tmp_path / "drawn")
    drawn = (tmp_path / "drawn").read_text().split("\n\n")
    for drawing, pairs in zip(
        drawn[1:],
        (
            [("donnent", "kiss"), ("enfants", "kids"), ("sam", "sam")],
            [("report", "misinform"), ("wrongly", "misinform"), ("to-john", "him")],
        ),
        strict=False,
    ):
        for word, partner in pairs:
            number = drawing.partition(f"{word} [")[2][0]
            assert number.isdigit()
            assert f"{partner} [{number}]" in drawing
    decoder = hiero.Decoder(tmp_path / "g", {"PassThrough": -9, "Glue2": -9, "RuleCount": -1})
    found = [decoder.decode(tree)[0].text for tree in read(source)[:2]]
    assert found == ["kids kiss sam quite often", "him misinform of the events"]
