import gzip
import math
import random
import re
from collections import Counter, defaultdict

import pytest

import hiero
from hiero.engines.extract.chiang import passes
from hiero.models.extraction import storing
from hiero.text.corpus.links import format_links, read_links
from tests.extract.chiang import brute_force
from tests.helpers import extract, read, rules_of, write, write_corpus


def random_tree(rng, words, start=0):
    """Brackets, and the spans of their nodes."""
    if len(words) == 1:
        return f"(T {words[0]})", []
    cuts = [0, *sorted(rng.sample(range(1, len(words)), min(len(words) - 1, rng.randint(1, 3))))]
    ends = [*cuts[1:], len(words)]
    parts = [random_tree(rng, words[i:j], start + i) for i, j in zip(cuts, ends, strict=True)]
    nodes = [(start, start + len(words)), *(node for _, inner in parts for node in inner)]
    return f"(P {' '.join(text for text, _ in parts)})", nodes


def random_corpus(rng, size=6):
    corpus, brackets = [], []
    for _ in range(size):
        source = rng.choices("abc", k=rng.randint(1, 8))
        target = rng.choices("xyz", k=max(1, len(source) + rng.randint(-2, 2)))
        links = {
            (i, min(len(target) - 1, max(0, i + rng.choice([0, 0, 0, 1, -1, 2, -3]))))
            for i in rng.choices(range(len(source)), k=len(source) + 1)
        }
        trees = [
            random_tree(rng, side) if rng.random() < 0.8 else ("(())", None)
            for side in (source, target)
        ]
        corpus.append((source, target, links, [nodes for _, nodes in trees]))
        brackets.append([text for text, _ in trees])
    pairs = [(" ".join(f), " ".join(e), format_links(links)) for f, e, links, _ in corpus]
    return corpus, pairs, brackets


def random_settings(rng, seed):
    if seed < 9:
        return hiero.ExtractSettings(preset=("chiang", "moses", "phrase")[seed % 3])
    return hiero.ExtractSettings(
        preset="chiang",
        max_phrase=rng.choice([1, 3, 6, 15]),
        max_symbols=rng.choice([2, 3, 5, 7]),
        max_gaps=rng.choice([1, 2, 2]),
        min_gap=rng.choice([1, 1, 2]),
        loose=rng.random() < 0.5,
        adjacent_gaps=rng.random() < 0.5,
    )


@pytest.mark.parametrize("seed", range(40))
def test_equals_brute_force_in_every_feature(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(passes, "_CACHE_FRIENDLY", 60)  # many partitions
    rng = random.Random(seed)
    (corpus, pairs, brackets), settings = random_corpus(rng), random_settings(rng, seed)
    sides = zip(("source_trees", "target_trees"), zip(*brackets, strict=True), strict=True)
    trees = {name: write(tmp_path / name, *lines) for name, lines in sides}
    hiero.extract_grammar(
        *write_corpus(tmp_path, pairs), tmp_path / "g", settings=settings, **trees
    )
    found, expected = rules_of(tmp_path / "g"), brute_force.extract(corpus, settings.resolved(0))
    assert found.keys() == expected.keys()
    for key, (features, by_alignment) in expected.items():
        wanted = dict.fromkeys(found[key].features, 0) | features | by_alignment[found[key].links]
        assert found[key].features == pytest.approx(
            {k: float(v) for k, v in wanted.items()}, abs=1e-5
        )


def test_moses_preset_gives_moses_table(shared, tmp_path):
    folder = shared / "reference/moses-200"
    files = [folder / f"train.{name}" for name in ("de", "en", "align")]
    settings = hiero.ExtractSettings(preset="moses")
    assert hiero.extract_grammar(*files, tmp_path / "g", settings=settings) == 43107
    ours, theirs = rules_of(tmp_path / "g"), rules_of(folder / "rule-table.gz")
    assert ours.keys() == theirs.keys()
    with gzip.open(folder / "rule-table.gz", "rt") as table:
        counts = sorted(float(line.split("|||")[4].split()[2]) for line in table)
    assert sorted(10 ** rule.features["CountEF"] - 1 for rule in ours.values()) == pytest.approx(
        counts, rel=1e-4
    )
    differing = set()
    for key, rule in theirs.items():
        names = ["PhraseEgivenF", "PhraseFgivenE"]
        if all(
            abs(ours[key].features[name] - rule.features[name]) < 1e-4
            for name in ("LexEgivenF", "LexFgivenE")
        ):
            names += ["LexEgivenF", "LexFgivenE"]
        else:
            differing.add(key)
        assert all(abs(ours[key].features[name] - rule.features[name]) < 1e-4 for name in names)
    # Where a lexical weight differs, two alignments must really tie.
    sources, targets = ([line.split() for line in read(path)] for path in files[:2])
    corpus = [
        (f, e, links, (None, None))
        for f, e, links in zip(sources, targets, read_links(files[2]).by_sentence(), strict=True)
    ]
    votes = defaultdict(Counter)
    for rule, count, inner, _ in brute_force.occurrences(corpus, settings.resolved(0)):
        votes[rule][inner] += count
    for key in differing:
        (_, first), (_, second) = votes[key].most_common(2)
        assert first == pytest.approx(second)


def test_slides_example_has_distance_one(tmp_path):
    words = "where is the public toilet"
    tree = "(S (WHADVP (WRB where)) (VP (AUX is) (NP (DT the) (JJ public) (NN toilet))))"
    files = write_corpus(tmp_path, [(words, "a b c d e", "0-0 1-1 2-2 3-3 4-4")])
    trees = write(tmp_path / "t", tree)
    for scale, convert in (("plain", float), ("log", lambda value: math.log10(max(value, 0.01)))):
        settings = hiero.ExtractSettings(preset="chiang", syntax_scale=scale)
        hiero.extract_grammar(*files, tmp_path / "g", settings=settings, source_trees=trees)
        rules = rules_of(tmp_path / "g")
        near, exact = [0, 1 / 2, 1 / math.e, 2 / 3], [1, 1, 1, 1]
        for key, scores in {
            ("public toilet", "d e"): near,
            ("is the", "b c"): near,
            ("the public toilet", "c d e"): exact,
        }.items():
            found = [rules[key].features[f"SourceSyntax{name}"] for name in brute_force.SYNTAX]
            assert found == pytest.approx(list(map(convert, scores)))
            assert "TargetSyntaxBinary" not in rules[key].features


@pytest.mark.parametrize("seed", range(5))
def test_filter_keeps_the_matching_rules_with_their_scores(tmp_path, seed):
    rng = random.Random(seed)
    _, pairs, _ = random_corpus(rng, 12)
    texts = ["".join(rng.choices("abcd", k=rng.randint(1, 6))) for _ in range(3)]
    whole = rules_of(extract(tmp_path, pairs, smoothing="kneser-ney"))
    filters = [write(tmp_path / f"text{n}", " ".join(text)) for n, text in enumerate(texts)]
    settings = hiero.ExtractSettings(preset="chiang", smoothing="kneser-ney")
    hiero.extract_grammar(
        *write_corpus(tmp_path, pairs), tmp_path / "g", settings=settings, filters=filters
    )
    patterns = {key: re.sub(r"\[X,\d\]", ".+", key[0]).replace(" ", "") for key in whole}
    matching = {key for key in whole if any(re.search(patterns[key], text) for text in texts)}
    assert 0 < len(matching) < len(whole)
    assert rules_of(tmp_path / "g") == {key: whole[key] for key in matching}


def test_pruning_drops_rules_and_changes_no_score(tmp_path):
    _, pairs, _ = random_corpus(random.Random(1), 40)
    whole = rules_of(extract(tmp_path, pairs))
    counts = {key: 10 ** rule.features["CountEF"] - 1 for key, rule in whole.items()}
    frequent = {key: rule for key, rule in whole.items() if counts[key] > 1 - 1e-5}
    assert rules_of(extract(tmp_path, pairs, min_count=1)) == frequent
    rare = {
        key
        for key, rule in whole.items()
        if rule.features["IsSingletonFE"] and rule.features["Hierarchical"]
    }
    assert rules_of(extract(tmp_path, pairs, min_gapped_seen=2)).keys() == whole.keys() - rare
    best = rules_of(extract(tmp_path, pairs, max_rules=2))
    assert len(best) < len(whole)
    assert all(whole[key] == rule for key, rule in best.items())
    for source in {key[0] for key in whole}:
        kept, everything = (
            sorted(counts[key] for key in rules if key[0] == source) for rules in (best, whole)
        )
        assert kept == pytest.approx(everything[-2:])


def test_a_source_side_with_more_gaps_keeps_fewer_rules(tmp_path):
    pairs = [("A B C", f"a {one} c", "0-0 1-1 2-2") for one in "uvwxyz"]
    rules = rules_of(extract(tmp_path, pairs, max_rules=5, max_gapped_rules=4)).values()
    kept, first, second = Counter(rule.source for rule in rules), hiero.Gap(1), hiero.Gap(2)
    assert [kept["A", "B", "C"], kept[first, "B", "C"], kept[first, "B", second]] == [5, 4, 2]


def test_smoothing_equals_the_textbook_on_whole_counts(tmp_path):
    seen = {
        ("a", "x"): 3,
        ("a", "y"): 1,
        ("b", "x"): 2,
        ("b", "z"): 1,
        ("c", "z"): 1,
        ("c", "y"): 1,
        ("d", "y"): 1,
    }
    pairs = [(f, e, "0-0") for (f, e), count in seen.items() for _ in range(count)]
    rule = rules_of(extract(tmp_path, pairs, smoothing="kneser-ney"))["a", "y"]
    discount = (5 + 1) / (5 + 2 * 1 + 2)
    assert 10 ** rule.features["PhraseEgivenF"] == pytest.approx(
        (1 - discount) / 4 + discount * 2 / 4 * 3 / 7
    )
    assert 10 ** rule.features["PhraseFgivenE"] == pytest.approx(
        (1 - discount) / 3 + discount * 3 / 3 * 2 / 7
    )
    rule = rules_of(extract(tmp_path, pairs, smoothing="good-turing"))["a", "y"]
    assert 10 ** rule.features["PhraseEgivenF"] == pytest.approx(2 * 1.1 / 5.1 / 4)


def test_budget_and_threads_change_no_byte(shared, tmp_path, monkeypatch):
    files = [shared / f"reference/moses-200/train.{name}" for name in ("de", "en", "align")]
    plans, make_plan = [], passes.make_plan
    monkeypatch.setattr(
        passes, "make_plan", lambda *given: plans.append(make_plan(*given)) or plans[-1]
    )
    for name, resources in (
        ("a", hiero.Resources(threads=1)),
        ("b", hiero.Resources(threads=3, memory="1M")),
    ):
        hiero.extract_grammar(*files, tmp_path / name, resources=resources)
    assert [plan.room >= plan.shuffle_bytes for plan in plans] == [True, False]
    # Some rows stay in memory and some go to files, and so for the writer.
    half = plans[1]._replace(room=plans[1].shuffle_bytes // 2)
    monkeypatch.setattr(passes, "make_plan", lambda *_: half)
    monkeypatch.setattr(storing, "_writer_memory", lambda _: 300_000)
    hiero.extract_grammar(*files, tmp_path / "c")
    assert (tmp_path / "c").read_bytes() == (tmp_path / "a").read_bytes()
    (tmp_path / "c").unlink()
    assert len(plans[0].source_bounds) < len(plans[1].source_bounds)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b"]


def test_links_far_apart_bar_their_word(tmp_path):
    target = " ".join(f"e{n}" for n in range(50))
    assert set(rules_of(extract(tmp_path, [("a b", target, "0-0 0-40 1-45")], max_phrase=30))) == {
        ("b", "e45")
    }


def test_the_preset_phrase_keeps_phrases_as_long_as_asked(tmp_path):
    words, links = " ".join("abcdefghijk"), " ".join(f"{at}-{at}" for at in range(11))
    grammar = extract(tmp_path, [(words, words, links)], preset="phrase", max_phrase=10)
    assert max(len(rule.source) for rule in rules_of(grammar).values()) == 10
