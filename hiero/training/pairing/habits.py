"""What a translation's beads are usually like: their kinds, their lengths and their edges."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.training.pairing.beads import KINDS, Beads, Gaps
from hiero.training.pairing.sides import Side

_KIND_SHARES = np.array([0.8, 0.07, 0.07, 0.012, 0.012, 0.012, 0.003, 0.003, 0.002, 0.002, 0.001])
_SEAMS, _SHAPES = 20, 8  # their numbers of classes
_SPREAD, _LEFT_OUT, _GOES_ON = 0.11, 0.01, 0.5
_DOUBT = 20  # beads; so many of a kind outweigh what is assumed of it
_ALIKE = 0.8  # the share of beads whose landmarks are taken to agree


class Habits(NamedTuple):
    """All but the first three are log odds."""

    ratio: float  # of the target's length to the source's
    spread: float  # of the log of that ratio
    chance_spread: float  # the same for unrelated sentences
    kinds: Array
    source_joins: Array  # of being within a bead, by the class of a seam
    target_joins: Array
    endings: Array  # by the seams after a bead's two sides
    landmarks: Array  # by the source's, and whether the target's is the same
    source_gaps: Array  # of being left out, by a sentence's shape
    target_gaps: Array

    def gaps(self, source: Side, target: Side) -> Gaps:
        opens = self.source_gaps[source.shapes], self.target_gaps[target.shapes]
        return Gaps(*opens, float(np.log(_GOES_ON)))


def _rates(classes: Array, is_hit: Array, assumed: Array) -> Array:
    """Estimate each class's share of hits."""
    hits, trials = (np.bincount(classes, one, len(assumed)) for one in (is_hit, None))
    return (hits + _DOUBT * assumed) / (trials + _DOUBT)  # type: ignore[no-any-return]


def _joins(side: Side, spans: Array) -> Array:
    """Compare each class of seam with the average one. Colons join, and ends of passages do not."""
    seams = np.arange(_SEAMS)
    odds = np.where(seams // 4 > 1, 3.0, 1.0) * (1 + seams // 2 % 2) * np.where(seams % 2, 0.2, 1)
    sizes = spans[:, 1] - spans[:, 0]
    places = np.repeat(spans[:, 1] - np.cumsum(sizes), sizes) + np.arange(sizes.sum())
    is_joined = places + 1 < np.repeat(spans[:, 1], sizes)
    usual = (is_joined.sum() + 2) / (len(places) + _DOUBT)
    odds *= usual / (1 - usual) / odds[side.seams].mean()
    rates = _rates(side.seams[places], is_joined, odds / (1 + odds))
    return np.log(rates / usual)  # type: ignore[no-any-return]


def _endings(source: Array, target: Array) -> Array:
    """Say how much oftener than by chance beads end in each two classes of seam."""
    counts = np.bincount(source * _SEAMS + target, minlength=_SEAMS**2).reshape(_SEAMS, -1)
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / max(len(source), 1)
    return np.log((counts + _DOUBT / 4) / (expected + _DOUBT / 4))  # type: ignore[no-any-return]


def _landmarks(source: Side, target: Side, spans: Array) -> Array:
    count = max(source.landmarks.max(), target.landmarks.max()) + 1
    own, other = source.landmarks[spans[:, 0]], target.landmarks[spans[:, 2]]
    chance = np.clip(
        np.bincount(target.landmarks, minlength=count) / len(target.landmarks), 1e-3, 0.999
    )
    is_alike, can_be = own == other, chance > 1e-3
    usual = (is_alike[can_be[own]].sum() + _DOUBT * _ALIKE) / (can_be[own].sum() + _DOUBT)
    alike = _rates(own, is_alike, np.where(can_be, np.maximum(usual, chance), chance))
    return np.log(np.column_stack([(1 - alike + 0.01) / (1 - chance + 0.01), alike / chance]))


def _gaps(side: Side, beads: Beads, own: int) -> Array:
    """Only the first sentence of a missing section counts, since only that opens a gap."""
    sizes = beads.sizes
    is_lone = sizes[:, 1 - own] == 0
    counts = (sizes[:, own] > 0) & ~(is_lone & np.roll(is_lone, 1))
    assumed = _LEFT_OUT * np.array([8, 8, 4, 2, 2, 1, 1, 0.5])[:_SHAPES]
    return np.log(_rates(side.shapes[beads.spans[counts, 2 * own]], is_lone[counts], assumed))


def learn_habits(source: Side, target: Side, beads: Beads) -> Habits:
    """Estimate the habits from a path. From an empty one, they are those of most translations."""
    sizes = beads.sizes
    spans = beads.spans[sizes.all(axis=1)]
    singles = beads.spans[(sizes == 1).all(axis=1) & (beads.chances > 0.5)]
    logs = [np.log(side.lengths + 3) for side in (source, target)]
    ratio, spread = (target.lengths.mean() + 1) / (source.lengths.mean() + 1), _SPREAD * 1.3
    if len(singles) >= _DOUBT:
        own, other = source.lengths[singles[:, 0]], target.lengths[singles[:, 2]]
        ratio = (other.sum() + 1) / (own.sum() + 1)
        scales = np.sqrt(0.3 + 70 / (own + other / ratio + 10))
        spread = max(np.median(abs(np.log((other + 3) / (ratio * own + 3))) / scales), _SPREAD / 2)
    counts = (sizes[:, None] == KINDS).all(axis=2).sum(axis=0) + _DOUBT * _KIND_SHARES
    return Habits(
        float(ratio),
        float(spread),
        max(0.55 * float(np.sqrt(logs[0].var() + logs[1].var())), 2 * float(spread)),
        np.log(counts / counts.sum()),
        _joins(source, spans[:, :2]),
        _joins(target, spans[:, 2:]),
        _endings(source.seams[spans[:, 1] - 1], target.seams[spans[:, 3] - 1]),
        _landmarks(source, target, spans),
        _gaps(source, beads, 0),
        _gaps(target, beads, 1),
    )
