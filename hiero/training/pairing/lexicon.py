"""Which stems translate which: by their looks, by a model's rules, and as the beads show."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs, distinct
from hiero.base.jit import Array, allocating_kernel, kernel
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.training.pairing.sides import look_of

_MOST_TOKEN_PAIRS = 4_000_000  # that a lexicon is learnt from; they decide its memory
_LINKING_ROUNDS = 5
_DISCOUNT = 1.0  # from each count, so that no bead is its own evidence
_UNLINKED = 1.5  # uses of each stem that are assumed to have no known translation
_LEAST_SHARE = 0.03
_MOST_KNOWN = 0.9
_MOST_LOOKALIKES = 12


class Counts(NamedTuple):
    """Pairs of stems, each with how often it is or may be taken to be a translation."""

    keys: Array  # the source's number in the upper 32 bits
    counts: Array


class Lexicon(NamedTuple):
    """Source stem s has the entries from `offsets[s]`."""

    offsets: Array
    targets: Array
    source_odds: Array  # per entry: p(source | target) / p(source)
    target_odds: Array
    source_known: Array  # per stem: the share of its uses that the entries explain
    target_known: Array


@kernel
def closeness(one: float, other: float) -> float:
    """Weigh a link by its words' relative places. The mean over all places is about 1."""
    return 0.3 + 2.3 * max(1 - 3 * abs(one - other), 0.0)


def lookalikes(sources: Vocabulary, targets: Vocabulary) -> Counts:
    """Pair the stems that look alike: names, numbers, marks and loan words."""
    by_look = defaultdict(list)
    for stem, number in targets.items():
        by_look[look_of(stem)].append(number)
    keys, counts = [], []
    for stem, number in sources.items():
        look = look_of(stem)
        if look[:1].isalpha() and len(look) < 3 and look.isascii():
            continue
        same, others = targets.get(stem), by_look.get(look, ())
        for other in (one for one in others if len(others) <= _MOST_LOOKALIKES or one == same):
            keys.append(number << 32 | other)
            counts.append(3.0 if other == same else 1.0 / len(others))
    return Counts(np.array(keys, np.int64), np.array(counts))


def given(
    pairs: Iterable[tuple[str, str, float]], sources: Vocabulary, targets: Vocabulary
) -> Counts:
    """Number a dictionary's pairs. A translation that the documents lack is evidence too."""
    known = [(sources[f] << 32 | targets[e], n) for f, e, n in pairs if f in sources]
    return Counts(np.array([key for key, _ in known], np.int64), np.array([n for _, n in known]))


@allocating_kernel
def _token_pairs(source: Runs, target: Runs, spans: Array, out: Array) -> None:
    done = 0
    for first, end, other_first, other_end in spans:
        for own in source.values[source.offsets[first] : source.offsets[end]]:
            for other in target.values[target.offsets[other_first] : target.offsets[other_end]]:
                out[done], done = np.int64(own) << 32 | other, done + 1


@allocating_kernel
def _link(shapes: Array, entries: Array, strengths: Array) -> Array:
    """Count the links that both directions agree on, given each entry's strength."""
    counts, done = np.zeros(len(strengths)), 0
    for height, width in shapes:
        own = entries[done : done + height * width].reshape(height, width)
        weights, done = np.empty((height, width)), done + height * width
        for i in range(height):
            for j in range(width):
                weights[i, j] = strengths[own[i, j]] * closeness(
                    (i + 0.5) / height, (j + 0.5) / width
                )
        rows, columns = weights.sum(axis=1) + 0.02, weights.sum(axis=0) + 0.02
        for i in range(height):
            for j in range(width):
                counts[own[i, j]] += weights[i, j] / max(rows[i], columns[j])
    return counts


def _uses(side: Runs, spans: Array, size: int) -> Array:
    edges = np.bincount(side.offsets[spans[:, 0]], minlength=len(side.values) + 1)
    edges -= np.bincount(side.offsets[spans[:, 1]], minlength=len(side.values) + 1)
    return np.bincount(side.values, np.cumsum(edges)[:-1], size)


def _linked(
    source: Runs, target: Runs, spans: Array, assumed: Counts, sizes: tuple[int, int]
) -> tuple[Counts, Array, Array]:
    """Link the words of some beads. Also returns the uses of each side's stems in them."""
    shapes = np.column_stack(
        [np.diff(source.offsets[spans[:, :2]]), np.diff(target.offsets[spans[:, 2:]])]
    )
    step = shapes.prod(axis=1).sum() // _MOST_TOKEN_PAIRS + 1
    spans, shapes = spans[::step], shapes[::step]
    _token_pairs(source, target, spans, pairs := np.empty(shapes.prod(axis=1).sum(), np.int64))
    keys = distinct(pairs)
    entries = keys.searchsorted(pairs).astype(np.int32)
    del pairs
    uses = _uses(source, spans[:, :2], sizes[0]), _uses(target, spans[:, 2:], sizes[1])
    bonus, is_met = np.zeros(len(keys)), np.isin(assumed.keys, keys)
    np.add.at(bonus, keys.searchsorted(assumed.keys[is_met]), assumed.counts[is_met])
    totals = np.sqrt((uses[0][keys >> 32] + 2) * (uses[1][keys & 0xFFFFFFFF] + 2))
    counts = _link(shapes, entries, np.ones(len(keys)))
    for _ in range(_LINKING_ROUNDS):
        counts = _link(shapes, entries, (counts + bonus) / totals)
    is_repeated = counts > _DISCOUNT
    return Counts(keys[is_repeated], counts[is_repeated] - _DISCOUNT), *uses


def learn_lexicon(
    source: Runs, target: Runs, spans: Array, assumed: Counts, sizes: tuple[int, int]
) -> Lexicon:
    """Make a lexicon from what is assumed, and from the beads of some spans."""
    learnt, *uses = _linked(source, target, spans, assumed, sizes)
    keys, which = np.unique(np.append(learnt.keys, assumed.keys), return_inverse=True)
    counts = np.bincount(which, np.append(learnt.counts, assumed.counts), len(keys))
    stems, shares = [keys >> 32, keys & 0xFFFFFFFF], []
    for own, used, size in zip(stems, uses, sizes, strict=True):
        linked = np.bincount(own, counts, size)
        shares.append(
            counts / np.maximum(np.maximum(used, linked) + _UNLINKED, linked / _MOST_KNOWN)[own]
        )
    is_kept = np.minimum(*shares) > _LEAST_SHARE**2
    is_kept &= np.maximum(*shares) > _LEAST_SHARE
    stems, shares = [one[is_kept] for one in stems], [one[is_kept] for one in shares]
    odds, known = [], []
    for own, side, size, share, other in zip(
        stems, (source, target), sizes, shares, shares[::-1], strict=True
    ):
        chances = (np.bincount(side.values, minlength=size) + 0.5) / (len(side.values) + 1000)
        odds.append(other / chances[own])
        known.append(np.bincount(own, share, size).astype(float))
    return Lexicon(stems[0].searchsorted(np.arange(sizes[0] + 1)), stems[1], *odds, *known)
