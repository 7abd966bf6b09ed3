"""Small random systems, and every translation that they allow."""

import math
import random
from collections import Counter
from functools import cache
from itertools import combinations, count, product

import kenlm

import hiero
from tests.helpers import write

WIDE_SHAPES = ["w"] * 5 + ["ggg", "gwgg", "gggg", "ggggg", "ggwgg", "gg"]


def random_grammar(rng, labels, shapes=None, size=14):
    """Rules as (label, source, target, score). A gap is (label, number)."""
    rules = {}
    shapes = shapes or ["w"] * 4 + ["ww", "wg", "gw", "wgw", "gwg", "wgg", "gg"]
    shapes = shapes + ["g"] * (len(labels) > 1)
    for _ in range(size):
        numbers = count(1)
        source = tuple(
            rng.choice("ab") if kind == "w" else (rng.choice(labels), next(numbers))
            for kind in rng.choice(shapes)
        )
        target = [item for item in source if isinstance(item, tuple)]
        target += rng.choices(
            "xyzq", k=rng.choice([0, 1, 1, 1, 2, 3] if len(source) > 1 or not target else [0, 0, 1])
        )
        rng.shuffle(target)
        rules[rng.choice(labels), source, tuple(target)] = round(rng.uniform(-2, 0.5), 4)
    return [(*key, score) for key, score in rules.items()]


def write_grammar(path, rules):
    def side(items):
        return " ".join(
            item if isinstance(item, str) else f"[{item[0]},{item[1]}]" for item in items
        )

    return write(
        path, *(f"[{lhs}] ||| {side(f)} ||| {side(e)} ||| F={score}" for lhs, f, e, score in rules)
    )


def random_lm(rng, folder, order):
    """A model that lacks the word q."""
    lines = [" ".join(rng.choices("xxyza", k=rng.randint(1, 8))) for _ in range(25)]
    text = write(folder / "text", *lines)
    hiero.estimate_lm(text, folder / "lm", binary=folder / "lm.bin", order=order)
    return folder / "lm", kenlm.Model(str(folder / "lm.bin"))


def random_weights(rng):
    names = (
        "F",
        "LanguageModel_OOV",
        "WordPenalty",
        "Glue",
        "PassThrough",
        "Glue2",
        "InvertedGlue",
    )
    return {name: rng.uniform(-1, 1) for name in names} | {"LanguageModel": rng.uniform(0.2, 1.5)}


def keep_best(found, key, score):
    found[key] = max(score, found.get(key, -math.inf))


def matches(words, source, start, end, filling):
    """The ways to lay a source side over a span: for each, what `filling` has for each gap."""
    if not source or start == end:
        yield from [[]] * (not source and start == end)
    elif isinstance(source[0], str):
        if words[start] == source[0]:
            yield from matches(words, source[1:], start + 1, end, filling)
    else:
        for split in range(start + 1, end + 1):
            for rest in matches(words, source[1:], split, end, filling):
                yield [filling(source[0][0], start, split), *rest]


def translations(words, rules, weights, lm, settings, length=lambda start, end: end - start):
    """Each output string with the score of its best derivation. `length` is that of a span."""
    one, two = ("X", 1), ("X", 2)
    rules = [(lhs, f, e, score * weights["F"]) for lhs, f, e, score in rules]
    rules += [("X", (word,), (word,), weights["PassThrough"]) for word in set(words)]
    rules += [("X", (one, two), (one, two), weights["Glue2"])] * settings.glue2
    rules += [("X", (one, two), (two, one), weights["InvertedGlue"])] * settings.inverted_glue
    unary = [rule for rule in rules if len(rule[1]) == 1 and isinstance(rule[1][0], tuple)]

    def filling(label, start, end):
        return with_label(items(start, end), label)

    def with_label(found, label):
        return [(text, score) for (own, text), score in found.items() if own == label]

    def apply(found, rule, cells):
        for fillers in product(*cells):
            parts = [
                (item,) if isinstance(item, str) else fillers[item[1] - 1][0] for item in rule[2]
            ]
            keep_best(
                found, (rule[0], sum(parts, ())), rule[3] + sum(score for _, score in fillers)
            )

    @cache
    def items(start, end):
        found = {}
        for rule in rules if length(start, end) <= settings.max_span else ():
            for cells in matches(words, rule[1], start, end, filling) if rule not in unary else ():
                apply(found, rule, cells)
        for _ in {rule[1] for rule in unary}:  # one round per label that a unary rule takes
            before = dict(found)
            for rule in unary:
                apply(found, rule, [with_label(before, rule[1][0][0])])
        return found

    prefixes = [{(): -weights["Glue"]}]
    for end in range(1, len(words) + 1):
        prefixes.append({})
        for start in range(end):
            for (text, score), ((_, more), added) in product(
                prefixes[start].items(), items(start, end).items()
            ):
                keep_best(prefixes[end], text + more, score + added + weights["Glue"])

    def output_score(text):
        score = -len(text) / math.log(10) * weights["WordPenalty"]
        if lm is not None:
            score += weights["LanguageModel"] * lm.score(" ".join(text))
            score += weights["LanguageModel_OOV"] * sum(word not in lm for word in text)
        return score

    return {" ".join(text): score + output_score(text) for text, score in prefixes[-1].items()}


def random_lattice(rng, nodes):
    """Per node its edges, as PLF has them. Each node has one to the next."""
    return tuple(
        tuple(
            (
                rng.choice(["a", "a", "b", "b", "c", "*EPS*"]),
                round(rng.uniform(-1, 0), 2),
                round(rng.uniform(-1, 1), 2),
                rng.randint(1, min(3, nodes - node)) if edge else 1,
            )
            for edge in range(rng.randint(1, 2 if nodes > 4 else 3))
        )
        for node in range(nodes)
    )


def paths(lattice, node=0):
    """Each as its words, the node after each word, and the sums of its two scores."""
    if node == len(lattice):
        yield (), (), 0, 0
        return
    for word, first, second, distance in lattice[node]:
        own = ((), ()) if word == "*EPS*" else ((word,), (node + distance,))
        for words, ends, *sums in paths(lattice, node + distance):
            yield own[0] + words, own[1] + ends, first + sums[0], second + sums[1]


def lattice_translations(lattice, rules, weights, lm, settings):
    """The same over all paths that have words. Empty edges go with the next word, or the last."""
    taken = [
        (words, (0, *ends[:-1], len(lattice)), sums)
        for words, ends, *sums in paths(lattice)
        if words
    ]
    shortest, found = {}, {}
    for _, nodes, _ in taken:
        for (i, start), (j, end) in combinations(enumerate(nodes), 2):
            shortest[start, end] = min(j - i, shortest.get((start, end), j - i))
    for words, nodes, sums in taken:
        own = sums[0] * weights["LatticeCost_0"] + sums[1] * weights["LatticeCost_1"]
        outputs = translations(
            words, rules, weights, lm, settings, lambda i, j, at=nodes: shortest[at[i], at[j]]
        )
        for text, score in outputs.items():
            keep_best(found, text, score + own)
    return found


def derivations(words, rules, settings):
    """Every derivation, as its output and its nodes (rule, start, end, tails), parents first.

    A rule is (label, source, target, features). The grammar must have no unary cycle.
    """
    one, two = ("X", 1), ("X", 2)
    rules = [(lhs, f, e, {"F": score}) for lhs, f, e, score in rules]
    rules += [("X", (w,), (w,), {"PassThrough": 1}) for w in set(words)] * settings.copy
    rules += [("X", (one, two), (one, two), {"Glue2": 1})] * settings.glue2
    rules += [("X", (one, two), (two, one), {"InvertedGlue": 1})] * settings.inverted_glue

    def applied(rule, start, end, fillers):
        parts = [(item,) if isinstance(item, str) else fillers[item[1] - 1][0] for item in rule[2]]
        node = rule, start, end, [nodes[0][0] for _, nodes in fillers]
        return sum(parts, ()), [node, *(inner for _, nodes in fillers for inner in nodes)]

    @cache
    def below(label, start, end):
        return [
            applied(rule, start, end, fillers)
            for rule in rules
            if rule[0] == label and end - start <= settings.max_span
            for cells in matches(words, rule[1], start, end, below)
            for fillers in product(*cells)
        ]

    def pieces(start, end):
        return [
            found for label in {rule[0] for rule in rules} for found in below(label, start, end)
        ]

    @cache
    def prefixes(end):
        found = [applied(("S", (one,), (one,), {}), 0, end, [piece]) for piece in pieces(0, end)]
        for split in range(1, end) if settings.glue else ():
            glue = "S", (one, two), (one, two), {"Glue": 1}
            pairs = product(prefixes(split), pieces(split, end))
            found += [applied(glue, 0, end, pair) for pair in pairs]
        return found

    return prefixes(len(words))


def features_of(derivation, lm):
    (words, nodes), values = derivation, Counter()
    for rule, *_ in nodes:
        values.update(rule[3])
    values["WordPenalty"] = -len(words) / math.log(10)
    if lm is not None:
        values["LanguageModel"] = lm.score(" ".join(words))
        values["LanguageModel_OOV"] = sum(word not in lm for word in words)
    return values


def small_system(folder, seed):
    """A decoder's arguments, a sentence, its LM and all its derivations, of which there are few."""
    for attempt in count():
        rng, labels = random.Random(f"{seed} {attempt}"), "X" if seed % 3 else "XYZ"
        rules = [
            rule
            for rule in random_grammar(rng, labels, size=9 + 3 * len(labels))
            if len(rule[1]) > 1 or isinstance(rule[1][0], str) or rule[0] > rule[1][0][0]
        ]
        settings = hiero.DecodeSettings(
            pop_limit=10**8,
            rule_limit=0,
            beam=1e6 if seed % 4 == 1 else None,
            max_span=rng.choice([2, 10]),
            glue=seed % 5 != 0,
            copy=seed % 7 > 1,
            glue2=rng.random() < 0.2,
            inverted_glue=rng.random() < 0.3,
        )
        words = rng.choices("aaabbbc", k=rng.randint(2, 4))
        if 5 < len(found := derivations(words, rules, settings)) < 3000:
            break
    path, lm = random_lm(rng, folder, 3) if seed % 2 else (None, None)
    grammar = write_grammar(folder / "g", rules)
    arguments = {
        "grammar": grammar,
        "weights": random_weights(rng),
        "lm": path,
        "settings": settings,
    }
    return arguments, " ".join(words), lm, found
