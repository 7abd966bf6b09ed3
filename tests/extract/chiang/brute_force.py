"""Rule extraction straight from its definition, with no care for speed."""

import math
from collections import Counter, defaultdict
from itertools import combinations


def spans(size, longest):
    return [range(i, j) for i in range(size) for j in range(i + 1, min(size, i + longest) + 1)]


def initial_pairs(source, target, links, limits):
    for f in spans(len(source), limits.max_phrase):
        for e in spans(len(target), limits.max_phrase):
            inside = {(i, j) for i, j in links if i in f or j in e}
            if not inside or any(i not in f or j not in e for i, j in inside):
                continue
            sources, targets = map(set, zip(*inside, strict=True))
            if limits.loose or ({f[0], f[-1]} <= sources and {e[0], e[-1]} <= targets):
                yield f, e


def symbols(span, gaps):
    """Positions of words, and the names of gaps."""
    out = []
    for position in span:
        names = [f"[X,{number}]" for number, gap in enumerate(gaps, 1) if position in gap]
        if not names or names[0] not in out:
            out.append(names[0] if names else position)
    return out


def gap_choices(pair, pairs, links, limits):
    inner = [
        (f, e)
        for f, e in pairs
        if set(f) <= set(pair[0]) and set(e) <= set(pair[1]) and len(f) >= limits.min_gap
    ]
    for count in range(limits.max_gaps + 1):
        for gaps in combinations(sorted(inner, key=lambda gap: gap[0][0]), count):
            if count == 2:
                (f1, e1), (f2, e2) = gaps
                if f1.stop + (not limits.adjacent_gaps) > f2.start or set(e1) & set(e2):
                    continue
            kept = symbols(pair[0], [f for f, _ in gaps])
            if len(kept) <= limits.max_symbols and any(i in kept for i, _ in links):
                yield gaps


def distance(span, nodes, size):
    nodes = [*nodes, *((i, i + 1) for i in range(size))]
    return min(abs(span.start - a) + abs(span.stop - b) for a, b in nodes)


SYNTAX = {
    "Binary": lambda m, length: float(m == 0),
    "Linear": lambda m, length: 1 / (m + 1),
    "Exponential": lambda m, length: math.exp(-m),
    "Relative": lambda m, length: length / (length + m),
}


def lexical_table(corpus, side):
    """w(word of this side | word of the other), with None for NULL."""
    counts = Counter()
    for *words, links, _ in corpus:
        counts.update((words[side][link[side]], words[1 - side][link[1 - side]]) for link in links)
        for this in (0, 1):
            for position, word in enumerate(words[this]):
                if all(link[this] != position for link in links):
                    counts[(word, None) if this == side else (None, word)] += 1
    totals = Counter()
    for (_, given), count in counts.items():
        totals[given] += count
    return {pair: count / totals[pair[1]] for pair, count in counts.items()}


def lexical_weight(rule, links, table, side):
    words, weight = [text.split() for text in rule], 0
    for position, word in enumerate(words[side]):
        if not word.startswith("[X,"):
            given = [words[1 - side][link[1 - side]] for link in links if link[side] == position]
            given = given or [None]
            weight += math.log10(sum(table[word, other] for other in given) / len(given))
    return weight


def occurrences(corpus, limits):
    """Yields rule, count, inner links, and per syntax feature its score."""
    for source, target, links, trees in corpus:
        pairs = list(initial_pairs(source, target, links, limits))
        for pair in pairs:
            choices = list(gap_choices(pair, pairs, links, limits))
            for gaps in choices:
                f, e = (symbols(pair[side], [gap[side] for gap in gaps]) for side in (0, 1))
                rule = tuple(
                    " ".join(item if isinstance(item, str) else words[item] for item in items)
                    for items, words in ((f, source), (e, target))
                )
                inner = tuple(sorted((f.index(i), e.index(j)) for i, j in links if i in f))
                scores = {
                    f"{name}Syntax{variant}": math.prod(
                        score(distance(part[side], trees[side], len(words)), len(part[side]))
                        for part in (pair, *gaps)
                    )
                    for side, (name, words) in enumerate([("Source", source), ("Target", target)])
                    for variant, score in SYNTAX.items()
                    if trees[side] is not None
                }
                yield rule, 1 / len(choices), inner, scores


def shape_features(rule):
    f, e = (side.split() for side in rule)
    gaps = [item for item in e if item.startswith("[X,")]
    return {
        "RuleCount": 1,
        "Hierarchical": len(gaps) > 0,
        "OneNT": len(gaps) == 1,
        "TwoNT": len(gaps) == 2,
        "Paste": any(f[edge] == e[edge] and f[edge] in gaps for edge in (0, -1)),
        "Swap": gaps == ["[X,2]", "[X,1]"],
    }


def extract(corpus, limits):
    """`corpus` holds (source, target, links, (source nodes, target nodes)); None: no parse.

    Returns per rule its features, and per most frequent alignment the features that hang on it.
    """
    corpus = [entry for entry in corpus if entry[2]]
    counts, seen, alignments = Counter(), Counter(), defaultdict(Counter)
    sums, weights = defaultdict(Counter), defaultdict(Counter)
    for rule, count, inner, scores in occurrences(corpus, limits):
        for key in (rule, ("f", rule[0]), ("e", rule[1].replace("2]", "1]"))):
            counts[key] += count
            seen[key] += 1
        alignments[rule][inner] += count
        sums[rule].update({name: count * score for name, score in scores.items()})
        weights[rule].update(dict.fromkeys(scores, count))
    tables, result = [lexical_table(corpus, side) for side in (0, 1)], {}
    for rule, variants in alignments.items():
        f, e = ("f", rule[0]), ("e", rule[1].replace("2]", "1]"))
        features = shape_features(rule) | {
            "PhraseEgivenF": math.log10(counts[rule] / counts[f]),
            "PhraseFgivenE": math.log10(counts[rule] / counts[e]),
            "CountEF": math.log10(1 + counts[rule]),
            "CountF": math.log10(1 + counts[f]),
            "IsSingletonFE": seen[rule] == 1,
            "IsSingletonF": seen[f] == 1,
            "IsSingletonE": seen[e] == 1,
        }
        features |= {name: sums[rule][name] / weight for name, weight in weights[rule].items()}
        words = [sum(not item.startswith("[X,") for item in side.split()) for side in rule]
        result[rule] = (
            features,
            {
                inner: {
                    "LexFgivenE": lexical_weight(rule, inner, tables[0], 0),
                    "LexEgivenF": lexical_weight(rule, inner, tables[1], 1),
                    "UnalignedSource": words[0] - len({i for i, _ in inner}),
                    "UnalignedTarget": words[1] - len({j for _, j in inner}),
                }
                for inner, count in variants.items()
                if count > max(variants.values()) - 1e-9
            },
        )
    return result
