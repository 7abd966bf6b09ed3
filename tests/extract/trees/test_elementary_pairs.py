"""Treelets, elementary trees, paths and adjunction against their definitions; filter and budget."""

import re
from collections import Counter
from itertools import chain, combinations, product

import pytest

import hiero
from hiero.models.elementary.adjoining import foot_of
from hiero.models.grammar.opening import open_grammar
from hiero.models.syntax import extraction
from hiero.text.trees.projection import ROOT, projected_heads
from hiero.text.trees.reshaping import head_positions
from tests.extract.trees import slow_fragments as slow
from tests.extract.trees.test_tree_rules import extract, random_corpus, shaped
from tests.helpers import write

SEEDS = range(10)


def plain_counts(rules, name=lambda gap: gap.number):
    """Count rules by their words and gaps alone. The order model's entries are left out."""
    counts = Counter()
    for rule in rules:
        if "%order" not in rule.source_tree:
            sides = (
                tuple(one if isinstance(one, str) else name(one) for one in side)
                for side in (rule.source, rule.target)
            )
            counts[tuple(sides)] += round(10 ** rule.features["CountEF"] - 1)
    return counts


def subsets(items, most):
    return chain.from_iterable(combinations(items, size) for size in range(most + 1))


def below(heads, word):
    return {word}.union(*(below(heads, at) for at, head in enumerate(heads) if head == word))


def tops(heads, words):
    return [word for word in words if heads[word] not in words]


def partner(heads, target_heads, links, word):
    """The highest target word whose subtree translates just this word's subtree, if any."""
    own = below(heads, word)
    linked = {j for i, j in links if i in own}
    fitting = [
        j
        for j in range(len(target_heads))
        if linked
        and linked <= (under := below(target_heads, j))
        and all(i in own for i, k in links if k in under)
    ]
    return max(fitting, key=lambda j: len(below(target_heads, j)), default=None)


def spelled(words, own, holes):
    return tuple(holes.get(at) or words[at] for at in sorted({*own, *holes}))


def within_links(heads, links, word):
    """The target words from the first to the last that a subtree is linked to."""
    linked = [j for i, j in links if i in below(heads, word)]
    return set(range(min(linked), max(linked) + 1)) if linked else set()


def treelets(trees, links, most):
    heads = head_positions(shaped(trees[0], "treelets"))
    source, target = (one.words() for one in trees)
    target_heads = projected_heads(heads, links, len(target))
    for words in (one for one in subsets(range(len(heads)), most) if len(tops(heads, one)) == 1):
        linked = {j for i, j in links if i in words}
        if any(j in linked and i not in words for i, j in links):
            continue
        for _ in target:
            linked |= {
                j
                for j, head in enumerate(target_heads)
                if head in linked and j not in dict(map(reversed, links))
            }
        children = [at for at, head in enumerate(heads) if head in words and at not in words]
        for holes in subsets(children, most - len(words)):
            partners = [partner(heads, target_heads, links, hole) for hole in holes]
            if len(tops(target_heads, linked)) <= 1 and all(
                j is not None and target_heads[j] in linked for j in partners
            ):
                numbers = (
                    {at: number for number, at in enumerate(own, 1)} for own in (holes, partners)
                )
                numbers, (top,) = list(numbers), tops(heads, words)
                edges = set().union(
                    *(
                        below(target_heads, j) - within_links(heads, links, i)
                        for i, j in zip(holes, partners, strict=True)
                    )
                )
                bare = linked if heads[top] == ROOT else linked & within_links(heads, links, top)
                for own in {frozenset(linked), frozenset(bare)}:
                    yield tuple(map(spelled, (source, target), (words, own | edges), numbers))


@pytest.mark.parametrize("seed", SEEDS)
def test_treelets(tmp_path, seed):
    rng, corpus = random_corpus(seed)
    rules = extract(tmp_path, corpus, "treelet", backoff=0, max_parts=(most := rng.randint(1, 4)))
    assert plain_counts(rules) == Counter(one for pair in corpus for one in treelets(*pair, most))


def elementary_trees(trees, links, most):
    heads, target_heads = (head_positions(shaped(tree, "treelets")) for tree in trees)
    cuts = {}
    for word in range(len(heads)):
        if (top := partner(heads, target_heads, links, word)) is not None:
            cuts[word] = below(target_heads, top)
        elif not below(heads, word) & dict(links).keys():
            cuts[word] = set()
    for root in cuts:
        for left_out in subsets(
            inner := [at for at in below(heads, root) - {root} if at in cuts], len(inner)
        ):
            words = below(heads, root).difference(*(below(heads, at) for at in left_out))
            others = cuts[root].difference(*(cuts[at] for at in left_out))
            if all(heads[at] in words for at in left_out) and len(words & cuts.keys()) <= most:
                yield spelled(trees[0].words(), words, {}), spelled(trees[1].words(), others, {})


@pytest.mark.parametrize("seed", SEEDS)
def test_elementary_trees_of_two_given_trees(tmp_path, seed):
    rng, corpus = random_corpus(seed)
    rules = extract(tmp_path, corpus, "sdig", backoff=0, max_parts=(most := rng.randint(1, 4)))
    assert plain_counts(rules) == Counter(
        one for pair in corpus for one in elementary_trees(*pair, most)
    )


def paths(trees, links, most):
    pair = slow.Pair(shaped(trees[0], "paths"), trees[1].words(), links, unary=True)
    heads, words = head_positions(pair.tree), pair.tree.words()
    for root, gaps in ((top, cut) for top in pair.spans for cut in pair.cuts(top)):
        ends = {gap: tops(heads, pair.words_under(gap))[0] for gap in gaps}
        own = pair.words_under(root).difference(*map(pair.words_under, gaps))
        path = own | set(ends.values())
        ties = Counter(at for word in path if heads[word] in path for at in (word, heads[word]))
        if len(path) > most or max(ties.values(), default=0) > 2:
            continue
        variants = {frozenset(gaps), *(map(frozenset, subsets(gaps, 1)) if len(path) <= 3 else ())}
        for wild in variants:
            labels = {
                gap: f"{words[at]}/" + "+".join(pair.string[j] for i, j in links if i == at)
                for gap, at in ends.items()
            }
            names = {
                gap: (at, "X" if gap in wild else labels[gap]) for at, gap in enumerate(gaps, 1)
            }
            target = pair.string_side(pair.spans[root], {gap: pair.spans[gap] for gap in gaps})
            yield (
                spelled(words, own, {ends[gap]: names[gap] for gap in gaps}),
                tuple(names.get(one, one) for one in target),
            )


@pytest.mark.parametrize("seed", SEEDS)
def test_paths(tmp_path, seed):
    rng, corpus = random_corpus(seed)
    rules = extract(tmp_path, corpus, "path", backoff=0, max_phrase=(most := rng.randint(2, 4)))
    found = plain_counts(rules, lambda gap: (gap.number, gap.label))
    assert found == Counter(one for pair in corpus for one in paths(*pair, most))


def adjoining_fragments(pair, node, is_root=False):
    """Yield what may be under a node that is inside: brackets, gaps, left-out nodes and parts."""
    part = int(node in pair.spans)
    if not node.children:
        yield f"({node.label} {node.word})", [], [], part
        return
    options = (
        [(f"({child.label} _)", [child], [], 0)] * (child in pair.spans)
        + list(adjoining_fragments(pair, child))
        for child in node.children
    )
    for chosen in product(*options):
        texts, gaps, left_out, parts = zip(*chosen, strict=True)
        yield (
            f"({node.label} {' '.join(texts)})",
            sum(gaps, []),
            sum(left_out, []),
            part + sum(parts),
        )
    if not is_root and part and foot_of(node) in pair.spans:
        for text, gaps, left_out, parts in adjoining_fragments(pair, foot_of(node)):
            yield text, gaps, [node, *left_out], parts


@pytest.mark.parametrize("seed", SEEDS)
def test_adjoining(tmp_path, seed):
    (rng, corpus), expected, found = random_corpus(seed), Counter(), Counter()
    most = rng.randint(1, 4)
    for trees, links in corpus:
        pair = slow.Pair(shaped(trees[0], "adjoining"), trees[1].words(), links, unary=True)
        for root, span in pair.spans.items():
            for text, gaps, left_out, parts in adjoining_fragments(pair, root, is_root=True):
                gone = {
                    j
                    for node in left_out
                    for j in pair.spans[node]
                    if j not in pair.spans[foot_of(node)]
                }
                target = pair.string_side(
                    [j for j in span if j not in gone], {gap: pair.spans[gap] for gap in gaps}
                )
                if parts <= most and len(left_out) <= 2:
                    expected[
                        text,
                        tuple(
                            one if isinstance(one, str) else gaps.index(one) + 1 for one in target
                        ),
                    ] += 1
    for rule in extract(tmp_path, corpus, "stag", backoff=0, max_parts=most):
        (((_, target), count),) = plain_counts([rule]).items()
        found[re.sub(r"\[X,\d+\]", "_", rule.source_tree), target] += count
    assert found == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_a_projected_tree_is_a_tree_without_crossing_lines(seed):
    for trees, links in random_corpus(seed)[1]:
        heads = projected_heads(
            head_positions(shaped(trees[0], "treelets")), links, len(trees[1].words())
        )
        assert below(heads, heads.index(ROOT)) == set(range(len(heads)))
        assert all(max(own := below(heads, at)) - min(own) < len(own) for at in range(len(heads)))


def test_projection_as_quirk_menezes_and_cherry_describe_it():
    # startup properties and options: propriétés et options de démarrage
    links = [(0, 4), (1, 0), (2, 1), (3, 2)]
    assert projected_heads([1, 2, ROOT, 2], links, 5) == [1, ROOT, 1, 4, 1]
    # he eats bread: kare wa pan o tabe ru
    assert projected_heads([1, ROOT, 1], [(0, 0), (1, 4), (1, 5), (2, 2)], 6) == [
        5,
        0,
        5,
        2,
        5,
        ROOT,
    ]


@pytest.mark.parametrize("preset", ["ghkm", "tree-to-string", "treelet", "path"])
def test_a_small_budget_gives_the_same_grammar(tmp_path, monkeypatch, preset):
    corpus, files = random_corpus(0)[1], []
    for shares in (1, 5):
        monkeypatch.setattr(
            extraction, "_room", lambda *_, own=shares: extraction.room.Room(own, str(tmp_path))
        )
        extract(tmp_path, corpus, preset, backoff=2, max_rules=2, smoothing="kneser-ney")
        files.append((tmp_path / "g").read_bytes())
    assert files[0] == files[1]


@pytest.mark.parametrize("preset", ["ghkm", "tree-to-string", "treelet"])
def test_a_filter_keeps_just_the_rules_whose_words_a_sentence_has(tmp_path, preset):
    rules, texts = extract(tmp_path, random_corpus(1)[1], preset), ["a c a", "b new c"]
    wanted = write(tmp_path / "wanted", texts[0], "(NP (NN b) (NN new) (NN c))")
    files = {f"{side}_trees": tmp_path / f"{side}.trees" for side in ("source", "target")}
    text = (tmp_path / name for name in ("source", "target", "links", "filtered"))
    hiero.extract_grammar(
        *text, settings=hiero.ExtractSettings(preset=preset), filters=[wanted], **files
    )

    def fits(rule):
        pattern = ".*".join(rf"\b{word}\b" for word in rule.source if isinstance(word, str))
        return "%order" in rule.source_tree or any(re.search(pattern, one) for one in texts)

    kept = list(open_grammar(tmp_path / "filtered").rules())
    assert kept == list(filter(fits, rules))
    assert 0 < len(kept) < len(rules)
