"""The word models, each against a slow and obvious version."""

import math
import random
from collections import Counter, defaultdict

import numpy as np
import pytest

from hiero.base.arrays import Runs
from hiero.models.words.edits import Edit, EditFinder, edit_between
from hiero.models.words.linking import count_links, read_linked_corpus
from hiero.models.words.mining import expected_steps, mine
from hiero.models.words.spelling import SpellingIndex
from hiero.models.words.translations import Translations
from hiero.text.segments.pieces import Pieces, learn_pieces
from hiero.training.align.voting import voted
from tests.helpers import write_corpus
from tests.hiero.translation.guessing.corpora import CYRILLIC, made_up


def random_words(seed, count=150, letters="abé\U00010400"):
    generator = random.Random(seed)
    return sorted(
        {"".join(generator.choices(letters, k=generator.randint(1, 7))) for _ in range(count)}
    )


def ngrams(word):
    text = f"^{word}$"
    return {text[at : at + n] for n in range(2, 7) for at in range(len(text) - n + 1)}


@pytest.mark.parametrize("seed", range(3))
def test_likeness_is_the_cosine_of_weighted_ngrams(seed):
    words = random_words(seed)
    having, index = Counter(one for word in words for one in ngrams(word)), SpellingIndex(words)

    def mass(found):
        return sum(math.log((len(words) + 1) / max(having[one], 1)) ** 2 for one in found)

    for word in random_words(seed + 10, 20, "abéz"):
        own = ngrams(word)
        cosines = [
            mass(own & ngrams(one)) / math.sqrt(mass(own) * mass(ngrams(one))) for one in words
        ]
        found = index.nearest(word, 5, 0.1)
        assert [one for _, one in found] == pytest.approx([cosines[at] for at, _ in found])
        assert [one for _, one in found] == pytest.approx(
            [one for one in sorted(cosines, reverse=True)[:5] if one > 0.1]
        )


def test_an_index_of_no_words_finds_none():
    assert SpellingIndex([]).nearest("word", 5, 0.0) == []


@pytest.mark.parametrize("seed", range(3))
def test_an_edit_leads_from_one_word_to_the_other_and_its_pairs_are_all_found(seed):
    words = random_words(seed, 120, "ab")
    finder = EditFinder(words)
    edits = {(old, new): edit_between(old, new) for old in words for new in words}
    assert all(edit is None or edit.applied(old) == new for (old, new), edit in edits.items())
    for edit in sorted(set(edits.values()) - {None})[::20]:
        assert sorted(finder.pairs(edit)) == [
            pair for pair in edits if edit.applied(pair[0]) == pair[1]
        ]


def test_edits_keep_the_stem():
    assert edit_between("omusomesa", "abasomesa") == Edit("omu", "aba")
    assert edit_between("тека", "теку") == Edit("", "", "а", "у")
    assert edit_between("interest", "restaurant") == Edit("inte", "", "", "aurant")
    assert edit_between("horse", "house") is None


@pytest.mark.parametrize("is_cut", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_links_are_counted_word_by_word(tmp_path, seed, is_cut):
    generator, lines, expected = random.Random(seed), [], defaultdict(Counter)
    for _ in range(40):
        source = generator.choices(["ab", "Ab", "ac", "d", ","], k=4)
        target = generator.choices(["x", "y", "."], k=3)
        links = sorted({(generator.randrange(4), generator.randrange(3)) for _ in range(4)})
        parts = [[word[0], f"+{word[1]}"] if is_cut and word[1:] else [word] for word in source]
        cut = [
            f"{sum(map(len, parts[:i])) + generator.randrange(len(parts[i]))}-{j}" for i, j in links
        ]
        lines.append((" ".join(map(" ".join, parts)), " ".join(target), " ".join(cut)))
        links = [(i, j) for i, j in links if source[i] != "," and target[j] != "."]
        for place in {i for i, _ in links}:
            own = [j for i, j in links if i == place]
            share = np.mean([1 / [j for _, j in links].count(one) for one in own])
            expected[source[place].lower()][" ".join(target[j] for j in own)] += share
            expected[source[place].lower()][None] += 1
    found = Translations(count_links(read_linked_corpus(write_corpus(tmp_path, lines), is_cut)))
    assert sorted(found.sources.words) == sorted(expected)
    for word, counts in expected.items():
        uses = counts.pop(None)
        assert {one.phrase: one.given_word * uses for one in found.of(word)} == pytest.approx(
            counts
        )
        for phrase, _, given_phrase in found.of(word):
            total = sum(other[phrase] for other in expected.values())
            assert given_phrase == pytest.approx(counts[phrase] / total)


def all_paths(source, target):
    if not (source or target):
        yield []
    for i, j in ((1, 0), (0, 1), (1, 1)):
        if len(source) >= i and len(target) >= j:
            step = source[0] * i if source else 0, target[0] * j if target else 0
            yield from ([step, *rest] for rest in all_paths(source[i:], target[j:]))


@pytest.mark.parametrize("seed", range(3))
def test_the_e_step_sums_over_all_paths(seed):
    generator = np.random.default_rng(seed)
    steps, rivals = generator.random((4, 5)), generator.random(6)
    sides = [
        [generator.integers(1, top, generator.integers(1, 5)).tolist() for _ in rivals]
        for top in (4, 5)
    ]
    counts, chances = np.zeros_like(steps), []
    for source, target, rival in zip(*sides, rivals, strict=True):
        paths = [
            (path, math.prod(steps[one] for one in path)) for path in all_paths(source, target)
        ]
        total = sum(chance for _, chance in paths)
        chances.append(total / (total + rival))
        for path, chance in paths:
            for step in path:
                counts[step] += chance / (total + rival)
    found = expected_steps(steps, *map(Runs.of, sides), rivals)
    assert found[0] == pytest.approx(counts) and found[1] == pytest.approx(chances)


def test_transliterations_are_mined_from_among_translations():
    names = [(name, name.translate(CYRILLIC)) for name in made_up(60, 1)]
    others = list(
        zip(made_up(600, 2), (one.translate(CYRILLIC) for one in made_up(600, 3)), strict=True)
    )
    mined = {pair[:2]: pair.links for pair in mine(others + names)}
    assert [mined.get(pair) for pair in names] == [[(at, at) for at in range(6)]] * 60
    assert len(mined) < 70


def test_a_syllable_is_linked_to_all_its_letters():
    kana = dict(
        zip(
            ["ka", "ki", "ku", "ma", "mi", "mu", "ra", "ri", "ru", "na", "ni", "nu"],
            "カキクマミムラリルナニヌ",
            strict=True,
        )
    )
    names = [random.Random(seed).choices(list(kana), k=3) for seed in range(50)]
    mined = mine([("".join(map(kana.get, name)), "".join(name)) for name in names])
    assert [pair.links for pair in mined] == [[(at // 2, at) for at in range(6)]] * 50


def test_pieces_make_up_any_word():
    pieces = Pieces(learn_pieces(dict.fromkeys(made_up(200, 1), 2), 50))
    assert len(pieces.of("bagedakumo")) > 1
    for word in ["bagedakumo", "qqба", "a\u2581b", "\u2581", "a\u00a0b", "\ud800a", "ba" * 50]:
        assert "".join(pieces.of(word)) == word


def test_links_need_five_votes_or_three_and_a_free_word():
    forwards = [[1, 2, 4, 1], [1, 2, 4, 0], [1, 2, 4, 0]]
    backwards = [[1, 0, 4, 4], [1, 0, 4, 0], [4, 0, 0, 0]]
    # 0-0 is sure, 1-1 grows from it, and 3-2 joins two free words. The rest have too few.
    assert voted(forwards, backwards, 3) == [(0, 0), (1, 1), (3, 2)]
