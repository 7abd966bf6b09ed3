"""Rules on demand against the whole extractor, which `test_extraction.py` holds to brute force."""

import itertools
import random
import re
from dataclasses import replace

import numpy as np
import pytest

import hiero
from hiero.engines.decoder import word_graph
from hiero.engines.extract import corpus, hashing, tables
from hiero.engines.extract.chiang import passes
from hiero.engines.extract.on_demand import suffixes
from hiero.models.extraction.aligned import read_aligned
from hiero.models.grammar.opening import open_grammar
from hiero.models.grammar.source import SourceWords
from hiero.models.on_demand import building, source
from hiero.models.on_demand.origins import Origins
from hiero.models.on_demand.source import OnDemandRules
from tests.extract.chiang.test_extraction import random_corpus, random_settings
from tests.helpers import read, write, write_corpus

# From all rules stored to all extracted when they are needed.
THRESHOLDS = [(0, 0), (3, 2), (8, 10**6), (10**6, 3), (10**6, 10**6)]


def both_kinds(folder, files, settings, trees=(None, None)):
    hiero.extract_grammar(
        *files, folder / "stored", settings=settings, source_trees=trees[0], target_trees=trees[1]
    )
    aligned = read_aligned(files, trees, settings)
    lines = np.arange(1, len(aligned.corpus.source.offsets), dtype=np.uint32)
    origins = Origins(["corpus"], [0], lines)
    count = building.index_corpus(aligned, origins, folder / "index", hiero.Resources(threads=1))
    stored = open_grammar(folder / "stored")
    assert count == len(stored)
    return stored, OnDemandRules(str(folder / "index"), None)


def as_stored(rule):
    lessons = {name: value for name, value in rule.features.items() if name.startswith("Lesson")}
    assert not any(lessons.values())
    return replace(rule, features={k: v for k, v in rule.features.items() if k not in lessons})


def rules_for(rules, finder, words, max_span):
    """All rules in the trie that a sentence gets, by source side."""
    graph, found = word_graph.one_path(len(words), max_span), {}
    _, (trie, ids, *_) = finder.find([SourceWords(words[::-1], graph), SourceWords(words, graph)])
    names = dict(zip(ids, words, strict=True))
    kept, stack = finder.keep(np.arange(len(trie.labels))), [(0, ())]
    while stack:
        node, side = stack.pop()
        first, gaps = trie.first_rules[node], sum(isinstance(item, hiero.Gap) for item in side)
        if numbers := range(first, first + trie.rule_counts[node]):
            found[side] = [as_stored(rules.rule(number, side, kept)) for number in numbers]
        children = range(trie.children[node], trie.children[node + 1])
        assert sorted(set(trie.symbols[children])) == list(trie.symbols[children])
        for child in children:
            symbol = trie.symbols[child]
            stack.append((child, (*side, names[symbol] if symbol >= 0 else hiero.Gap(gaps + 1))))
    return found


def applies(side, words, max_span):
    pattern = "".join(
        re.escape(f"{item} ") if isinstance(item, str) else r"(?:\S+ )+" for item in side
    )
    windows = (
        "".join(f"{word} " for word in words[at : at + max_span]) for at in range(len(words))
    )
    return any(re.match(pattern, window) for window in windows)


@pytest.mark.parametrize("seed", range(60))
def test_a_sentence_gets_exactly_the_extractors_rules(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(passes, "_CACHE_FRIENDLY", 200)  # several partitions
    monkeypatch.setattr(source, "_FIRST_POOL", 8 if seed % 2 else 1 << 15)  # it must grow
    for name, value in zip(("_FREQUENT_RUN", "_FREQUENT_SIDE"), THRESHOLDS[seed % 5], strict=True):
        monkeypatch.setattr(building, name, value)
    rng = random.Random(seed)
    (_, pairs, brackets), settings = random_corpus(rng, 12), random_settings(rng, seed)
    settings = replace(
        settings,
        smoothing=rng.choice(["none", "good-turing", "kneser-ney"]),
        max_rules=rng.choice([0, 0, 3]),
        min_gapped_seen=rng.choice([1, 1, 2]),
        min_count=rng.choice([0.0, 0.0, 0.2]),
        max_gapped_rules=[0, 0, 1, 2][seed % 4],
        syntax_scale=rng.choice(["plain", "log"]),
    )
    trees = [
        write(tmp_path / f"trees{side}", *lines) if rng.random() < 0.5 else None
        for side, lines in enumerate(zip(*brackets, strict=True))
    ]
    stored, rules = both_kinds(tmp_path, write_corpus(tmp_path, pairs), settings, trees)
    whole = {side: stored.rules_of(side) for side, _ in stored.source_sides()}
    finder, seen = rules.new_finder(), 0
    for _ in range(6):
        words, span = rng.choices("aaabbbcccd", k=rng.randint(1, 12)), rng.choice([2, 5, 15])
        expected = {side: whole[side] for side in whole if applies(side, words, span)}
        assert rules_for(rules, finder, words, span) == expected
        seen += len(expected)
    assert seen
    for side in rng.sample(list(whole), min(len(whole), 10)):
        assert list(map(as_stored, rules.rules_of(side))) == whole[side]
    assert [rules.has_rule(word) for word in "abcd"] == [stored.has_rule(word) for word in "abcd"]


@pytest.mark.parametrize("thresholds", [(30, 5), (10**6, 10**6)])
def test_all_of_moses_rules_are_found_on_demand(shared, tmp_path, monkeypatch, thresholds):
    for name, value in zip(("_FREQUENT_RUN", "_FREQUENT_SIDE"), thresholds, strict=True):
        monkeypatch.setattr(building, name, value)
    files = [shared / f"reference/moses-200/train.{name}" for name in ("de", "en", "align")]
    stored, rules = both_kinds(tmp_path, files, hiero.ExtractSettings(preset="moses"))
    found = {}
    for line in read(files[0]):
        found |= rules_for(rules, rules.new_finder(), line.split(), 10)
    assert sum(map(len, found.values())) == 43107
    assert found == {side: stored.rules_of(side) for side, _ in stored.source_sides()}


@pytest.mark.parametrize("seed", range(10))
def test_examples_show_where_a_rule_occurs(tmp_path, seed):
    rng = random.Random(seed)
    sentences, pairs, _ = random_corpus(rng, 12)
    settings = hiero.ExtractSettings(preset="chiang", loose=True)
    stored, rules = both_kinds(tmp_path, write_corpus(tmp_path, pairs), settings)
    for rule in rng.sample(list(stored.rules()), 10):
        examples = rules.examples(rule, 100)
        assert examples[:1] == rules.examples(rule, 1) != []
        assert len(examples) == 1 or not rule.features["IsSingletonFE"]
        for example in examples:
            pair = sentences[int(example.origin.removeprefix("corpus, line ")) - 1]
            assert (list(example.source), list(example.target)) == pair[:2]
            for side, words, match in (
                (rule.source, example.source, example.source_match),
                (rule.target, example.target, example.target_match),
            ):
                assert [words[at] for at in match] == [w for w in side if isinstance(w, str)]


@pytest.mark.parametrize("seed", range(5))
def test_the_suffix_array_counts_runs_as_a_scan_does(seed):
    tokens = np.zeros(200, corpus.TOKEN)
    tokens["word"] = words = np.random.default_rng(seed).integers(0, 3, len(tokens))
    array = suffixes.build_suffix_array(corpus.read_only(tokens), 3, frequent=7)
    runs = [run for size in (1, 2, 3) for run in itertools.product(range(4), repeat=size)]
    rows = np.array([[*run, -2, -2][:3] for run in runs], np.int32)
    counts = [sum(tuple(words[at : at + len(run)]) == run for at in range(200)) for run in runs]
    assert list(suffixes.all_runs_frequent(array, rows)) == [count > 7 for count in counts]


@pytest.mark.parametrize("bits", [0, 1, 7, 19, 31, 32])
def test_packed_numbers_and_coded_rows_come_back(bits):
    rng = np.random.default_rng(bits)
    values, places = rng.integers(0, 2**bits, 333), rng.permutation(333)
    assert list(tables.unpack(tables.pack(values), places)) == list(values[places])
    rows = np.column_stack([values, values[::-1] % 3, values]).astype(np.uint32)
    assert list(tables.coded(rows).take(places, np.uint32)) == list(rows[places].ravel())


@pytest.mark.parametrize("size", [0, 1, 9, 5000])
def test_a_hash_index_finds_its_entries_and_no_others(size):
    hashes = hashing.row_hashes(np.arange(2 * size + 2, dtype=np.int32).reshape(-1, 1))
    known = np.sort(hashes[:size])
    asked, entries = tables.hash_index(known).find(hashes)
    assert list(asked) == list(range(size))
    assert list(known[entries]) == list(hashes[:size])
