"""How much likelier each bead's sentences are as translations of each other than by chance.

The words' part is IBM model 1 both ways, as in Moore (2002), with a liking for the diagonal.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, allocating_kernel, helper
from hiero.training.pairing.beads import KINDS, WIDEST, Corridor
from hiero.training.pairing.habits import Habits
from hiero.training.pairing.lexicon import Lexicon, closeness
from hiero.training.pairing.sides import MOST_WORDS, Side

_MOST_LINKS = 400  # between two sentences
_WORD_WEIGHT = 0.5  # of each direction
_HOPELESS = (
    -9.0
)  # a score from lengths and kind alone, under which a large bead's words are not read
_OUTLIERS = 0.02  # the share of beads whose lengths say nothing


@helper
def _length_odds(habits: Habits, source: int, target: int) -> float:
    """Compare a logistic distribution of the log ratio with that of unrelated sentences."""
    difference = abs(np.log((target + 3) / (habits.ratio * source + 3)))
    scale = habits.spread * np.sqrt(0.3 + 70 / (source + target / habits.ratio + 10))
    own, chance = np.exp(-difference / scale), np.exp(-difference / habits.chance_spread)
    odds = own / (scale * (1 + own) ** 2) * habits.chance_spread * (1 + chance) ** 2 / chance
    return float(np.log(_OUTLIERS + odds))


@helper
def _find_links(
    source: Array, target: Array, lexicon: Lexicon, scratch: tuple[Array, Array], out: Array
) -> int:
    """List two sentences' possible links as rows of two places and an entry of the lexicon.

    The first of `scratch` has a -1 for each target stem, and is left so.
    """
    (places, earlier), count = scratch, 0
    for place, stem in enumerate(target):
        earlier[place], places[stem] = places[stem], place
    for own, stem in enumerate(source):
        for entry in range(lexicon.offsets[stem], lexicon.offsets[stem + 1]):
            place = places[lexicon.targets[entry]]
            while place >= 0 and count < len(out):
                out[count, 0], out[count, 1], out[count, 2] = own, place, entry
                place, count = earlier[place], count + 1
    for stem in target:
        places[stem] = -1
    return count


@helper
def _explained(stems: Array, known: Array, sums: Array, others: int) -> float:
    """Sum the log odds of one side's words. Each is by chance, or else from some other word."""
    total, product = 0.0, 1.0
    for place, stem in enumerate(stems):
        product *= 1 - known[stem] + sums[place] / max(others, 1)
        if not 1e-100 < product < 1e100:
            total, product = total + np.log(product), 1.0
    return total + float(np.log(product))


class _Links(NamedTuple):
    """The links of the latest rows of cells. Each is of the two sentences that end at its cell."""

    rows: Array  # by the cell's row, modulo WIDEST, and its column
    counts: Array
    firsts: Array  # per row: the target sentence of column 0


@helper
def _word_odds(
    sides: tuple[Side, Side],
    lexicon: Lexicon,
    links: _Links,
    bead: tuple[int, int, int, int],
    sums: Array,
) -> float:
    (source_offsets, sources), (target_offsets, targets) = sides[0].stems, sides[1].stems
    source = sources[source_offsets[bead[0]] : source_offsets[bead[1]]]
    target = targets[target_offsets[bead[2]] : target_offsets[bead[3]]]
    sums[0, : len(source)], sums[1, : len(target)] = 0, 0
    per_source, per_target = 1 / max(len(source), 1), 1 / max(len(target), 1)
    for i in range(bead[0], bead[1]):
        for j in range(bead[2], bead[3]):
            row, column = i % WIDEST, j - links.firsts[i % WIDEST]
            down, right = (
                source_offsets[i] - source_offsets[bead[0]],
                target_offsets[j] - target_offsets[bead[2]],
            )
            for link in range(links.counts[row, column]):
                own, other = (
                    links.rows[row, column, link, 0] + down,
                    links.rows[row, column, link, 1] + right,
                )
                entry = links.rows[row, column, link, 2]
                weight = closeness((own + 0.5) * per_source, (other + 0.5) * per_target)
                sums[0, own] += weight * lexicon.source_odds[entry]
                sums[1, other] += weight * lexicon.target_odds[entry]
    odds: float = _explained(target, lexicon.target_known, sums[1], len(source))
    odds += _explained(source, lexicon.source_known, sums[0], len(target))
    return _WORD_WEIGHT * odds


@helper
def _form_odds(sides: tuple[Side, Side], habits: Habits, kind: int, i: int, j: int) -> float:
    """Score the bead of a kind that ends at a cell, by all but its words."""
    (source, target), first, other = sides, i - KINDS[kind, 0], j - KINDS[kind, 1]
    if kind > 0 and not (source.lengths[first:i].all() and target.lengths[other:j].all()):
        return -1e30  # an empty line is no part of a sentence
    odds: float = habits.kinds[kind]
    odds += _length_odds(habits, source.lengths[first:i].sum(), target.lengths[other:j].sum())
    for at in range(first, i - 1):
        odds += habits.source_joins[source.seams[at]]
    for at in range(other, j - 1):
        odds += habits.target_joins[target.seams[at]]
    is_alike = source.landmarks[first] == target.landmarks[other]
    odds += habits.landmarks[source.landmarks[first], int(is_alike)]
    return float(odds + habits.endings[source.seams[i - 1], target.seams[j - 1]])


@allocating_kernel
def bead_scores(
    sides: tuple[Side, Side], lexicon: Lexicon, habits: Habits, corridor: Corridor
) -> Array:
    """Give each kind of bead that ends at each cell its log odds."""
    scores = np.full((corridor.offsets[-1], len(KINDS)), -1e30, np.float32)
    rows, sums = len(corridor.firsts), np.empty((2, WIDEST * MOST_WORDS))
    ends = corridor.firsts + np.diff(corridor.offsets)
    lasts = ends[np.minimum(np.arange(rows) + WIDEST - 1, rows - 1)]
    width = (lasts - corridor.firsts).max() + WIDEST
    links = _Links(
        np.empty((WIDEST, width, _MOST_LINKS, 3), np.int32),
        np.zeros((WIDEST, width), np.int64),
        np.zeros(WIDEST, np.int64),
    )
    scratch = np.full(len(lexicon.target_known), -1, np.int32), np.empty(MOST_WORDS, np.int32)
    (source_offsets, sources), (target_offsets, targets) = sides[0].stems, sides[1].stems
    for i in range(1, rows):
        row, source = (i - 1) % WIDEST, sources[source_offsets[i - 1] : source_offsets[i]]
        links.firsts[row] = first = max(corridor.firsts[i] - WIDEST, 0)
        for j in range(first, lasts[i] - 1):
            target, out = (
                targets[target_offsets[j] : target_offsets[j + 1]],
                links.rows[row, j - first],
            )
            links.counts[row, j - first] = _find_links(source, target, lexicon, scratch, out)
        for j in range(corridor.firsts[i], ends[i]):
            for kind in range(len(KINDS)):
                bead = i - KINDS[kind, 0], i, j - KINDS[kind, 1], j
                if bead[0] < 0 or bead[2] < corridor.firsts[bead[0]]:
                    continue
                odds = _form_odds(sides, habits, kind, i, j)
                if odds > _HOPELESS or kind < 3:
                    odds += _word_odds(sides, lexicon, links, bead, sums)
                    scores[corridor.offsets[i] + j - corridor.firsts[i], kind] = odds
    return scores
