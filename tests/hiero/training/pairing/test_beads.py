"""The kernels of pairing, against enumeration."""

import math
from collections import defaultdict

import numpy as np
import pytest

from hiero.text.corpus.vocabulary import Vocabulary
from hiero.training.pairing import corridors
from hiero.training.pairing.beads import KINDS, Beads, Corridor, Gaps, best_path, to_chances
from hiero.training.pairing.evidence import bead_scores
from hiero.training.pairing.habits import learn_habits
from hiero.training.pairing.lexicon import Lexicon, closeness, learn_lexicon, lookalikes
from hiero.training.pairing.sides import Unpaired, side_of

STEPS = [*map(tuple, KINDS.tolist()), (1, 0), (0, 1)]


def cells_of(corridor):
    rows = enumerate(zip(corridor.firsts, np.diff(corridor.offsets), strict=True))
    return {
        cell: at
        for at, cell in enumerate((i, j) for i, (first, n) in rows for j in range(first, first + n))
    }


def paths(cells, end):
    if end == (0, 0):
        yield []
    for step in STEPS:
        if (start := (end[0] - step[0], end[1] - step[1])) in cells:
            yield from ([*path, (end, step)] for path in paths(cells, start))


def slow_score(path, cells, scores, gaps):
    total, before = 0.0, None
    for (i, j), step in path:
        if all(step):
            total += scores[cells[i, j], STEPS.index(step)]
        elif (before, step) == ((0, 1), (1, 0)):
            return -math.inf
        else:
            opens = gaps.source_opens[i - 1] if step[0] else gaps.target_opens[j - 1]
            total += max(opens, gaps.goes_on) if step == before else opens
        before = step
    return total


def named(cell, step):
    return (cell, step) if all(step) else (step, cell[step[1]] - 1)


@pytest.mark.parametrize("seed", range(8))
def test_chances_and_the_best_path_equal_those_of_all_paths(seed):
    random = np.random.default_rng(seed)
    corridor = Corridor(np.array([0, 0, 0, 1, 2]), np.cumsum([0, 3, 4, 5, 5, 4]))
    cells = cells_of(corridor)
    scores = random.normal(size=(len(cells), len(KINDS))).astype(np.float32)
    gaps = Gaps(random.normal(-1, 1, 4), random.normal(-1, 1, 5), -0.7)
    every = list(paths(cells, (4, 5)))
    weights = np.exp([slow_score(path, cells, scores, gaps) for path in every])
    expected = defaultdict(float)
    for path, weight in zip(every, weights / weights.sum(), strict=True):
        for one in path:
            expected[named(*one)] += weight
    lone = to_chances(corridor, scores, gaps)
    for cell, at in cells.items():
        assert scores[at] == pytest.approx([expected[cell, step] for step in STEPS[:-2]], abs=1e-5)
    for own, step in zip(lone, STEPS[-2:], strict=True):
        assert own == pytest.approx([expected[step, at] for at in range(len(own))], abs=1e-5)
    found = best_path(corridor, scores, lone)
    best = max(sum(expected[named(*one)] * sum(one[1]) for one in path) for path in every)
    assert found.chances @ found.sizes.sum(axis=1) == pytest.approx(best, abs=1e-4)


def slow_word_odds(lexicon, source, target):
    entries = {
        (s, lexicon.targets[at]): at
        for s in set(source)
        for at in range(*lexicon.offsets[s : s + 2])
    }
    sums = np.zeros((2, len(source), len(target)))
    for i, j in np.ndindex(sums.shape[1:]):
        if (at := entries.get((source[i], target[j]))) is not None:
            weight = closeness((i + 0.5) / len(source), (j + 0.5) / len(target))
            sums[:, i, j] = weight * lexicon.source_odds[at], weight * lexicon.target_odds[at]
    own = np.log(1 - lexicon.source_known[source] + sums[0].mean(axis=1)).sum()
    return (own + np.log(1 - lexicon.target_known[target] + sums[1].mean(axis=0)).sum()) / 2


@pytest.mark.parametrize("seed", range(4))
def test_the_words_part_of_each_score_equals_the_slow_one(seed):
    random, stems, landmarks = (
        np.random.default_rng(seed),
        (Vocabulary(), Vocabulary()),
        Vocabulary(),
    )
    texts = [
        [
            Unpaired(" ".join(map(str, random.integers(12, size=random.integers(1, 6)))))
            for _ in range(30)
        ]
        for _ in "fe"
    ]
    source, target = (side_of(*both, landmarks) for both in zip(texts, stems, strict=True))
    sizes, diagonal = tuple(map(len, stems)), np.arange(30)[:, None] + [0, 1, 0, 1]
    lexicon = learn_lexicon(source.stems, target.stems, diagonal, lookalikes(*stems), sizes)
    blank = Lexicon(*lexicon[:2], *(0 * one for one in lexicon[2:]))
    habits = learn_habits(source, target, Beads(diagonal, np.ones(30)))
    corridor = corridors.corridor_along(diagonal[:, ::2].copy(), 30, 30)
    full, bare = (bead_scores((source, target), one, habits, corridor) for one in (lexicon, blank))
    cells, compared = cells_of(corridor), 0
    for (i, j), at in cells.items():
        for kind, (down, right) in enumerate(KINDS):
            if (i - down, j - right) in cells and bare[at, kind] > -1e20:
                own, other = (
                    source.stems.select(np.arange(i - down, i)),
                    target.stems.select(np.arange(j - right, j)),
                )
                expected = slow_word_odds(lexicon, own.values, other.values)
                assert full[at, kind] - bare[at, kind] == pytest.approx(expected, abs=1e-3)
                compared += 1
    assert compared > 1000


@pytest.mark.parametrize("seed", range(20))
def test_a_corridor_is_connected_holds_its_anchors_and_grows_in_step(seed, monkeypatch):
    monkeypatch.setattr(corridors, "_FREE_CELLS", 0)
    random = np.random.default_rng(seed)
    height, width = random.integers(1, 3000, 2).tolist()
    rows = np.unique(random.integers(height, size=seed % 5))
    anchors = np.column_stack([rows, np.sort(random.integers(width, size=len(rows)))])
    firsts, offsets = corridors.corridor_along(anchors, height, width)
    lasts = firsts + np.diff(offsets) - 1
    assert (firsts[0], lasts[-1]) == (0, width)
    assert min(np.diff(firsts).min(), np.diff(lasts).min(), (lasts[:-1] - firsts[1:]).min()) >= 0
    assert all(firsts[i] <= j <= lasts[i] for i, j in anchors)
    assert offsets[-1] < 100 * (height + width)
