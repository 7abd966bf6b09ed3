"""Translating a parse tree, against every way to cover it with rules."""

import copy
import math
import random
from collections import defaultdict
from functools import cache
from itertools import product

import pytest

import hiero
from hiero.engines.decoder import search
from hiero.text.trees.tree import Tree
from tests.decoder import exhaustive
from tests.decoder.test_search import check_list
from tests.extract.trees.slow_fragments import random_tree
from tests.helpers import write


def random_rule(rng, node, labels):
    """A fragment with variables as nodes without a word, its target, its label and its score."""
    fragment, target = copy.deepcopy(node), []
    for inner in fragment.nodes():
        if inner is not fragment and rng.random() < 0.6:
            inner.children, inner.word = [], ""
            target.append((len(target), rng.choice(labels)))
    target += rng.choices("xyzq", k=rng.randint(not target, 2))
    rng.shuffle(target)
    return fragment, target, rng.choice(labels), round(rng.uniform(-2, 1), 3)


def written(fragment, target, label, score):
    numbers = iter(range(99))

    def source(node):
        if not (node.children or node.word):
            return f"x{next(numbers)}:{node.label}"
        return f"({node.label} {node.word or ' '.join(map(source, node.children))})"

    items = " ".join(one if isinstance(one, str) else f"x{one[0]}:{one[1]}" for one in target)
    return f"{source(fragment)} -> ({label} {items}) ||| F={score}"


def match(fragment, node):
    """The nodes under its variables, or None."""
    if fragment.label != node.label:
        return None
    if not (fragment.children or fragment.word):
        return [node]
    if fragment.word != node.word or len(fragment.children) != len(node.children):
        return None
    parts = list(map(match, fragment.children, node.children))
    return None if None in parts else sum(parts, [])


def translations(tree, rules, phrases, weights, lm):
    def best_cell(found):
        label = max(found, key=found.get)[0]
        return {text: score for (own, text), score in found.items() if own == label}

    @cache
    def items(node):
        found = {}
        if node.children:
            joined = best_cell(items(node.children[0]))
            for child in node.children[1:]:
                joined, pairs = {}, product(joined.items(), best_cell(items(child)).items())
                for (left, first), (right, second) in pairs:
                    exhaustive.keep_best(joined, left + right, first + second + weights["Glue2"])
                    exhaustive.keep_best(
                        joined, right + left, first + second + weights["InvertedGlue"]
                    )
            found = {("X", text): score for text, score in joined.items()}
        else:
            found["X", (node.word,)] = weights["PassThrough"]
        if (word := phrases.get(" ".join(node.words()))) is not None:
            exhaustive.keep_best(found, ("X", (word,)), 0.0)
        for fragment, target, label, score in rules:
            if (below := match(fragment, node)) is None:
                continue
            wanted = dict(one for one in target if not isinstance(one, str))
            cells = [
                [one for one in items(inner).items() if {wanted[at], one[0][0]} != {"A", "B"}]
                for at, inner in enumerate(below)
            ]
            for fillers in product(*cells):
                text = sum(
                    ((one,) if isinstance(one, str) else fillers[one[0]][0][1] for one in target),
                    (),
                )
                total = score * weights["F"] + sum(own for _, own in fillers)
                exhaustive.keep_best(found, (label, text), total)
        return found

    outputs = defaultdict(lambda: -math.inf)
    for (_, words), score in items(tree).items():
        text = " ".join(words)
        score += weights["LanguageModel"] * lm.score(text) if lm else 0
        outputs[text] = max(outputs[text], score)
    return dict(outputs)


def random_case(tmp_path, seed):
    rng, labels = random.Random(seed), "X" if seed % 2 else "ABX"
    tree = Tree("S", [random_tree(rng, rng.choices("ab", k=rng.randint(1, 4)))])
    rules = [random_rule(rng, rng.choice(list(tree.nodes())), labels) for _ in range(8)]
    phrases = {"a": "x", "a b": "y", "b a a": "z"}
    lines = [*(written(*rule) for rule in rules), *(f"{f} -> {e}" for f, e in phrases.items())]
    # Which label is best at a node would depend on the language model's estimates.
    path, lm = exhaustive.random_lm(rng, tmp_path, 3) if labels == "X" else (None, None)
    weights = exhaustive.random_weights(rng)
    weights |= dict.fromkeys(("Transfer", "WordPenalty", "LanguageModel_OOV"), 0)
    settings = hiero.DecodeSettings(pop_limit=10**8, rule_limit=0, inverted_glue=True)
    decoder = hiero.Decoder(write(tmp_path / "g", *lines), weights, path, settings=settings)
    return decoder, str(tree), translations(tree, rules, phrases, weights, lm), lm


@pytest.mark.parametrize("seed", range(40))
def test_kbest_equals_enumeration(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(search, "_CHART_SIZE", 16)
    check_list(*random_case(tmp_path, seed))


@pytest.mark.parametrize("seed", range(1, 20, 2))
def test_forced_decoding_equals_enumeration(tmp_path, seed):
    decoder, tree, expected, _ = random_case(tmp_path, seed)
    for text in random.Random(seed).sample(sorted(expected), min(5, len(expected))):
        assert decoder.force(tree, text).score == pytest.approx(expected[text], abs=1e-4)
    assert isinstance(decoder.force(tree, "x never"), hiero.Unreachable)
