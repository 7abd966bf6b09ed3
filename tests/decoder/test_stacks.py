"""Phrase-based search against a plain enumeration of Moses' allowed orders."""

import math
import random
from collections import Counter, defaultdict

import pytest

import hiero
from hiero.engines.decoder import search
from hiero.models.extraction.aligned import read_aligned
from hiero.models.word_order.orientations import ORIENTATIONS, write_orientations
from hiero.translation.features.distortion import PhraseOrder
from tests.decoder import exhaustive
from tests.extract.chiang.test_extraction import random_corpus
from tests.helpers import rules_of, translator_of, write, write_corpus

KINDS = ("Monotone", "Swap", "Discontinuous")
NAMES = [column.name for column in PhraseOrder.columns]


def orders(options, length, limit, covered=frozenset(), latest=0):
    """Yield each allowed sequence of options, which begin with their start and end."""
    if len(covered) == length:
        yield []
        return
    first_open = min(set(range(length)) - covered)
    for option in options:
        start, end = option[:2]
        is_near = abs(start - latest) <= limit and (
            start == first_open or end - first_open <= limit
        )
        if is_near and covered.isdisjoint(range(start, end)):
            for rest in orders(options, length, limit, covered | {*range(start, end)}, end):
                yield [option, *rest]


def slow_orientations(pairs, longest):
    """Each tight phrase pair's counts by feature, as Moses' word-based model has them."""
    counts = defaultdict(Counter)
    for source, target, text in pairs:
        f, e = source.split(), target.split()
        links = {tuple(map(int, link.split("-"))) for link in text.split()}
        corners = links | {(-1, -1), (len(f), len(e))}
        for start in {i for i, _ in links}:
            for end in {i + 1 for i, _ in links if start <= i < start + longest}:
                inside = [j for i, j in links if start <= i < end]
                left, right = min(inside), max(inside) + 1
                if right - left > longest or any(
                    left <= j < right and not start <= i < end for i, j in links
                ):
                    continue
                for name, row, straight, crossed in (
                    ("Previous", left - 1, start - 1, end),
                    ("Next", right, end, start - 1),
                ):
                    has = (straight, row) in corners, (crossed, row) in corners
                    kind = {(True, False): KINDS[0], (False, True): KINDS[1]}.get(has, KINDS[2])
                    counts[" ".join(f[start:end]), " ".join(e[left:right])][name + kind] += 1
    return counts


def order_features(sequence, counts):
    features, before = Counter(), (0, 0, None)
    for start, end, key, _ in sequence:
        features["Distortion"] -= abs(start - before[1])
        kind = KINDS[0 if start == before[1] else 1 if end == before[0] else 2]
        for name, own in (("Previous", key), ("Next", before[2])):
            if own in counts:
                total = sum(counts[own][name + other] + 0.5 for other in KINDS)
                features[name + kind] += math.log10((counts[own][name + kind] + 0.5) / total)
        before = start, end, key
    return features


def random_case(folder, seed, **limits):
    rng = random.Random(seed)
    pairs = random_corpus(rng)[1]
    files, settings = (
        write_corpus(folder, pairs),
        hiero.ExtractSettings(preset="phrase", max_phrase=3),
    )
    hiero.extract_grammar(*files, folder / "grammar", settings=settings)
    write_orientations(read_aligned(tuple(files), (None, None), settings), folder / "table")
    lm_file, lm = exhaustive.random_lm(rng, folder, 3)
    weights = {name: rng.uniform(-1, 1) for name in [*NAMES, "LexEgivenF", "Glue", "PassThrough"]}
    weights["LanguageModel"] = 0.5
    limit = rng.choice([1, 2, 3, 10])
    words = rng.choices(" ".join(pair[0] for pair in pairs).split(), k=rng.randint(1, 4))
    rules, counts = rules_of(folder / "grammar"), slow_orientations(pairs, 3)
    assert rules.keys() == counts.keys()
    assert len(ORIENTATIONS.read(folder / "table").keys) == len(counts)
    options = [(at, at + 1, None, (word, weights["PassThrough"])) for at, word in enumerate(words)]
    options += [
        (start, end, key, (key[1], weights["LexEgivenF"] * rule.features["LexEgivenF"]))
        for end in range(len(words) + 1)
        for start in range(end)
        for key, rule in rules.items()
        if key[0] == " ".join(words[start:end])
    ]
    expected = {}
    for sequence in orders(options, len(words), limit):
        text = " ".join(option[3][0] for option in sequence)
        score = sum(option[3][1] for option in sequence) + weights["Glue"] * (len(sequence) - 1)
        score += sum(weights[k] * v for k, v in order_features(sequence, counts).items())
        exhaustive.keep_best(expected, text, score + 0.5 * lm.score(text))
    search_settings = {"pop_limit": 10**8, "rule_limit": 0, "distortion_limit": limit} | limits
    files = {"lm": str(lm_file), "orientations": str(folder / "table")}
    translator = translator_of(folder / "grammar", weights, search_settings, **files)
    return translator, " ".join(words), expected


def check_list(translator, sentence, expected):
    found = translator.decode(sentence, len(expected) + 5)
    assert {entry.text: entry.score for entry in found} == pytest.approx(expected, abs=1e-4)
    for entry in found[:50]:
        products = (translator.weights.get(k, 0) * v for k, v in entry.features.items())
        assert entry.score == pytest.approx(sum(products), abs=1e-4)


@pytest.mark.parametrize("seed", range(24))
def test_kbest_equals_enumeration(tmp_path, seed):
    check_list(*random_case(tmp_path, seed))


@pytest.mark.parametrize("seed", range(3))
def test_pools_that_overflow_change_nothing(tmp_path, monkeypatch, seed):
    for name in ("_CHART_SIZE", "_CACHE_SIZE", "_LISTS_SIZE"):
        monkeypatch.setattr(search, name, 16)
    check_list(*random_case(tmp_path, seed))


@pytest.mark.parametrize("seed", range(8))
def test_the_narrowest_search_ends_in_a_real_translation(tmp_path, seed):
    translator, sentence, expected = random_case(tmp_path, seed, pop_limit=1, beam=0.1)
    (best,) = translator.decode(sentence)
    assert best.score <= expected[best.text] + 1e-4


@pytest.fixture
def grammar(tmp_path):
    lines = (f"[X] ||| {word} ||| {word.upper()} ||| F=1 ||| 0-0" for word in "abcdefg")
    return write(tmp_path / "g", *lines)


def decoder_of(grammar, limit, distortion=-1.0, **options):
    settings = hiero.DecodeSettings(distortion_limit=limit, copy=False, pop_limit=10**6)
    return hiero.Decoder(grammar, {"F": 1, "Distortion": distortion}, settings=settings, **options)


@pytest.mark.parametrize("limit", [0, 1, 2, 3, 4, 6, 10])
def test_the_forest_has_each_allowed_order_once(grammar, limit):
    words = [(at, at + 1) for at in range(7)]
    forest = decoder_of(grammar, limit).forest("a b c d e f g")
    assert forest.count() == sum(1 for _ in orders(words, 7, limit))


def test_a_jump_shows_in_the_links_and_in_the_explanation(grammar):
    decoder = decoder_of(grammar, 2)
    (best,) = decoder.decode("a b")
    assert (best.text, best.alignment) == ("B A", [(0, 1), (1, 0)])
    assert best.features["Distortion"] == -3
    explanation = decoder.explain("a b", chart=True)
    assert "Source tree\nS1  [X2] [X3]\n├─ X2  a" in str(explanation)
    assert "Target tree\nS1  [X3] [X2]\n├─ X3  B" in str(explanation)
    assert "<svg" in explanation.html()


def test_what_cannot_jump_is_refused(grammar):
    lattice = "((('a',0,1),('b',0,1),),)"
    with pytest.raises(hiero.HieroError, match="cannot be used on a lattice"):
        decoder_of(grammar, 2, input_format="plf").decode(lattice)
    with pytest.raises(hiero.HieroError, match="is for glue"):
        hiero.Decoder(grammar, settings=hiero.DecodeSettings(distortion_limit=2, glue=False))
    assert decoder_of(grammar, 3).decode("a z b") == []
