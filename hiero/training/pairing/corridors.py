"""Where to look for the path, so that time grows only in step with the documents' length.

An *anchor* is a source and a target sentence that share several rare words, by the lexicon. The
path is sought near the best chain of anchors, which leads across any missing section.
"""

from collections.abc import Iterator

import numpy as np

from hiero.base.arrays import Runs, distinct
from hiero.base.jit import Array, allocating_kernel
from hiero.training.pairing.beads import Corridor
from hiero.training.pairing.lexicon import Lexicon

_MOST_USES = 100  # of a target stem that can make an anchor
_LEAST_SHARE = 0.2  # of its uses that a source stem must explain
_LOOK_BACK, _DRIFT, _MOST_DRIFT = (
    200,
    0.3,
    5.0,
)  # anchors; and costs, in anchors, of leaving a diagonal
_MARGIN = 6  # sentences beside the anchors
_CELLS_PER_SENTENCE, _FREE_CELLS = 50, 400_000


@allocating_kernel
def _best_targets(source: Runs, having: Runs, lexicon: Lexicon, count: int) -> tuple[Array, Array]:
    """Find each source sentence's likeliest target, and by how much it leads all others."""
    best, leads = np.zeros(len(source.offsets) - 1, np.int64), np.zeros(len(source.offsets) - 1)
    votes, voted = np.zeros(count), np.empty(count, np.int64)
    for sentence in range(len(best)):
        used, first, second = 0, 0.0, 0.0
        for stem in np.unique(
            source.values[source.offsets[sentence] : source.offsets[sentence + 1]]
        ):
            for entry in range(lexicon.offsets[stem], lexicon.offsets[stem + 1]):
                target = lexicon.targets[entry]
                own = having.values[having.offsets[target] : having.offsets[target + 1]]
                share = lexicon.target_odds[entry] * len(own) / len(having.values)
                if len(own) > _MOST_USES or share < _LEAST_SHARE:
                    continue
                for other in own:
                    if not votes[other]:
                        voted[used], used = other, used + 1
                    votes[other] += share * np.log(1 + count / len(own))
        for other in voted[:used]:
            if votes[other] > first:
                first, second, best[sentence] = votes[other], first, other
            else:
                second = max(second, votes[other])
            votes[other] = 0
        leads[sentence] = first - second
    return best, leads


@allocating_kernel
def _chain(anchors: Array) -> Array:
    """Choose the anchors that rise together best. A lone one that lies far off is not worth it."""
    gains, before = np.ones(len(anchors)), np.full(len(anchors), -1)
    # A Fenwick tree of the best anchor so far up to each target, for jumps of any length.
    tree = np.full(anchors[:, 1].max() + 2, -1)
    for at, (i, j) in enumerate(anchors):
        place = j + 1
        while place:
            if tree[place] >= 0 and gains[tree[place]] + 1 - _MOST_DRIFT > gains[at]:
                gains[at], before[at] = gains[tree[place]] + 1 - _MOST_DRIFT, tree[place]
            place &= place - 1
        for other in range(max(at - _LOOK_BACK, 0), at):
            down, right = i - anchors[other, 0], j - anchors[other, 1]
            drift = _DRIFT * max(abs(right - down) - 1, 0) / np.sqrt(down)
            if right >= 0 and gains[other] + 1 - drift > gains[at]:
                gains[at], before[at] = gains[other] + 1 - drift, other
        place = j + 1
        while place < len(tree):
            if tree[place] < 0 or gains[tree[place]] < gains[at]:
                tree[place] = at
            place += place & -place
    is_chosen, last = np.zeros(len(anchors), np.bool_), gains.argmax()
    while last >= 0 and gains.max() > _MOST_DRIFT:
        is_chosen[last], last = True, before[last]
    return anchors[is_chosen]


def anchors_of(source: Runs, target: Runs, lexicon: Lexicon) -> Array:
    """Find a chain of anchors, as rows of a source and a target sentence."""
    stems = target.values[target.offsets[0] : target.offsets[-1]].astype(np.int64)
    keys = distinct(stems << 32 | np.repeat(np.arange(target.size), target.lengths))
    offsets = (keys >> 32).searchsorted(np.arange(len(lexicon.target_known) + 1))
    best, leads = _best_targets(source, Runs(offsets, keys & 0xFFFFFFFF), lexicon, target.size)
    sentences = np.flatnonzero(leads > 1)
    found = np.column_stack([sentences, best[sentences]])
    return _chain(found) if len(found) else found


def _stretches(points: Array, width: float) -> Iterator[tuple[int, Array, Array]]:
    """Give the rows between two anchors all cells between them, or a band where those are many."""
    for (i, j), (end, last) in zip(points[:-1].tolist(), points[1:].tolist(), strict=True):
        if end - i > 1:
            middle = np.linspace(j, last, end - i + 1)
            reach = width * max((last - j) / (end - i), 1)
            yield i, np.maximum(middle - reach, j), np.minimum(middle + reach, last)


def corridor_along(anchors: Array, height: int, width: int) -> Corridor:
    """Lay a corridor from the start of two documents to their end, by way of some anchors."""
    points = np.vstack([(0, 0), anchors, (height, width)])
    rows = np.arange(height + 1)
    firsts = points[points[:, 0].searchsorted(rows, "right") - 1, 1].astype(float)
    lasts = points[points[:, 0].searchsorted(rows), 1].astype(float)
    firsts, lasts = np.minimum(firsts, lasts), np.maximum(firsts, lasts)
    budget, reach = _FREE_CELLS + _CELLS_PER_SENTENCE * (height + width) / 2, float(width)
    while reach > _MARGIN and np.minimum(lasts - firsts, 2 * reach).sum() > budget:
        reach *= 0.8
    for start, low, high in _stretches(points, reach) if reach < width else ():
        firsts[start + 1 : start + len(low) - 1], lasts[start + 1 : start + len(low) - 1] = (
            low[1:-1],
            high[1:-1],
        )
    low = np.maximum(firsts[np.maximum(rows - _MARGIN, 0)] - _MARGIN / 2, 0).astype(np.int64)
    high = np.minimum(lasts[np.minimum(rows + _MARGIN, height)] + _MARGIN / 2, width).astype(
        np.int64
    )
    low[0], high[-1] = 0, width
    high[:-1] = np.maximum(high[:-1], low[1:])
    return Corridor(low, np.append(0, np.cumsum(high - low + 1)))
