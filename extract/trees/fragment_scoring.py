"""From counted rules to scored and pruned ones, in the order of a stored grammar."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, kernel

from ..chiang import scoring
from ..smoothing import MAX_SEEN, Method, Smoothing, estimate, log_probability
from .filtering import TextFilter, mark_matching
from .fragment_counting import AT_A_TIME, FoundFragments, most_frequent
from .fragment_spelling import LINKS, SHAPES, SOURCES, TARGETS, Spellings
from .room import Room
from .tree_corpus import PHRASE, SILENT, SOURCE, TREE, WORD

FEATURES = (*scoring.FEATURES, "PlainEgivenF", "PlainFgivenE", "RuleGivenRoot", "Backoff")
EM_FEATURE = "EmProbability"  # follows those, in a grammar that EM has made


class LabelledBlock(NamedTuple):
    rules: scoring.RuleBlock
    labels: Array
    shape_lengths: Array
    shapes: Array


@kernel
def _smoothed(smoothing: Smoothing, counts: Array, seen: Array, totals: Array, out: Array) -> None:
    """Write each rule's smoothed log probability to `out`.

    A row of `totals` has the count and mass of the given side, and the mass of the other.
    """
    for rule in range(len(out)):
        given = totals[rule, 0], totals[rule, 1]
        out[rule] = log_probability(smoothing, counts[rule], seen[rule], given, totals[rule, 2])


class RuleScores:
    """The sums over all rules that their features need. `rules` are `fragment_counting.RULE`s."""

    def __init__(self, rules: Array, method: Method, room: Room) -> None:
        keys, counts, seen = rules["keys"], rules["count"], rules["seen"]
        self.rules, masses = rules, np.divide(counts, seen, room.zeros(len(rules), float))
        seen_counts = np.bincount(np.minimum(seen, MAX_SEEN + 2), minlength=MAX_SEEN + 3)
        self._smoothing = estimate(method, seen_counts, float(masses.sum()))
        self._sides = [
            room.totals(keys[side], counts, masses, seen) for side in ("source", "target")
        ]
        groups = keys["plain_rule"], keys["plain_source"], keys["plain_target"], rules["root"]
        self._others = [room.totals(group, counts)[0] for group in groups]

    def features(self, chosen: Array) -> Array:
        """Make some rules' features, with those filled in that need counts, and `EM_FEATURE`."""
        rules, features = (
            self.rules.take(chosen),
            np.zeros((len(chosen), len(FEATURES) + 1), np.float32),
        )
        counts, seen = rules["count"].copy(), rules["seen"].copy()
        source, target = ([total[chosen] for total in side] for side in self._sides)
        for column, given, other in (
            (scoring.PHRASE_E_GIVEN_F, source, target),
            (scoring.PHRASE_F_GIVEN_E, target, source),
        ):
            totals = np.column_stack([given[0], given[1], other[1]])
            _smoothed(self._smoothing, counts, seen, totals, features[:, column])
        features[:, scoring.COUNT_EF], features[:, scoring.COUNT_F] = np.log10(
            [1 + counts, 1 + source[0]]
        )
        features[:, scoring.SINGLETON_FE] = seen == 1
        features[:, scoring.SINGLETON_F], features[:, scoring.SINGLETON_E] = (
            source[2] == 1,
            target[2] == 1,
        )
        plain, plain_source, plain_target, of_root = (total[chosen] for total in self._others)
        shares = np.log10([plain / plain_source, plain / plain_target, counts / of_root])
        is_tree = rules["root"] % 4 == TREE
        features[:, len(scoring.FEATURES) :] = np.column_stack(
            [*shares, ~is_tree, rules["score"] * is_tree]
        )
        return features


def pruned(rules: Array, side: int, pruning: tuple[float, int], room: Room) -> Array:
    """Choose the rules to keep, in the corpus's order.

    `pruning` is the least count of a rule, and the most rules of a source side.
    """
    chosen, keys = [], rules["keys"]
    for places in room.split(keys["words"]):
        kinds, lone, counts = (
            rules["root"][places] % 4,
            keys["lone_source"][places],
            rules["count"][places],
        )
        # A link is a rule only for a word that has no other in the same role.
        rivals = lone[kinds == (PHRASE if side == SOURCE else TREE)]
        is_needed = (kinds != SILENT) & ((kinds != WORD) | ~np.isin(lone, rivals))
        own = np.flatnonzero(is_needed & (counts >= pruning[0]))
        chosen.append(
            places[own[most_frequent(keys["source"][places[own]], counts[own], pruning[1])]]
        )
    kept = np.concatenate(chosen)
    return kept[np.argsort(rules["example"][kept])]


def matching(found: FoundFragments, examples: Array, wanted: TextFilter) -> Array:
    """Tell for each of some entries whether its rule can match the wanted text."""
    parts = [np.zeros(0, bool)]
    for one in found.spelled(examples):
        parts.append(np.empty(len(one.facts), bool))
        mark_matching(wanted, one.facts["lengths"][:, SOURCES].copy(), one.runs[SOURCES], parts[-1])
    return np.concatenate(parts)


def _sides(found: FoundFragments, examples: Array) -> Iterator[list[bytes]]:
    """Write source sides as bytes that sort as the sides do."""
    for one in found.spelled(examples):
        symbols = one.runs[SOURCES, : one.used[SOURCES]].astype(np.int64) + 2**31
        data, ends = symbols.astype(">u4").tobytes(), 4 * one.facts["lengths"][:, SOURCES].cumsum()
        yield list(map(data.__getitem__, map(slice, [0, *ends.tolist()], ends.tolist())))


def _source_ranks(found: FoundFragments, examples: Array, shares: int) -> Array:
    """Rank each entry's source side among the sorted ones. A share is a range of those."""
    sample = sorted(
        side for sides in _sides(found, examples[:: 1 + len(examples) // 5000]) for side in sides
    )
    bounds = np.array([sample[len(sample) * share // shares] for share in range(1, shares)], object)
    owners = np.zeros(len(examples), np.int64)
    if shares > 1:
        owners = np.concatenate(
            [bounds.searchsorted(np.array(one, object)) for one in _sides(found, examples)]
        )
    ranks, done = np.empty(len(examples), np.int64), 0
    for share in range(shares):
        places = np.flatnonzero(owners == share)
        sides = [side for batch in _sides(found, examples[places]) for side in batch]
        rank_of = {side: rank for rank, side in enumerate(sorted(set(sides)), done)}
        ranks[places], done = (
            np.fromiter(map(rank_of.__getitem__, sides), np.int64),
            done + len(rank_of),
        )
    return ranks


def _block(one: Spellings, gaps: Array, ranks: Array, features: Array) -> LabelledBlock:
    facts, lengths = one.facts, one.facts["lengths"]
    features[:, [scoring.LEX_F_GIVEN_E, scoring.LEX_E_GIVEN_F]] = facts["lexical"]
    features[:, [scoring.UNALIGNED_SOURCE, scoring.UNALIGNED_TARGET]] = facts["unaligned"]
    features[:, scoring.RULE_COUNT], features[:, scoring.HIERARCHICAL] = 1, gaps > 0
    features[:, scoring.ONE_NT], features[:, scoring.TWO_NT] = gaps == 1, gaps == 2
    features[:, scoring.PASTE], features[:, scoring.SWAP] = facts["paste"], facts["swap"]
    sources, targets, links, shapes = (
        run[:used] for run, used in zip(one.runs, one.used, strict=True)
    )
    is_first = np.diff(ranks, prepend=-1) > 0
    rules = scoring.RuleBlock(
        source_lengths=lengths[is_first, SOURCES],
        sources=sources[np.repeat(is_first, lengths[:, SOURCES])],
        rule_counts=np.diff(np.flatnonzero(is_first), append=len(ranks)),
        target_lengths=lengths[:, TARGETS],
        targets=targets,
        link_counts=lengths[:, LINKS] // 2,
        links=links.astype(np.uint8),
        features=features,
    )
    return LabelledBlock(rules, facts["label"], lengths[:, SHAPES], shapes)


def sorted_blocks(
    found: FoundFragments, scores: RuleScores, kept: Array, names: Sequence[str], room: Room
) -> Iterator[LabelledBlock]:
    """Spell the kept rules. `names` are `FEATURES`, perhaps with `EM_FEATURE`."""
    ranks = _source_ranks(found, scores.rules["example"][kept], room.shares)
    order = np.argsort(ranks, kind="stable")
    ranks, kept = ranks[order], kept[order]
    starts = np.unique(np.searchsorted(ranks, ranks[::AT_A_TIME]))  # never within a source side
    for start, end in pairwise([*starts.tolist(), len(kept)]):
        entries = found.entries.take(scores.rules["example"][kept[start:end]])
        features = np.ascontiguousarray(scores.features(kept[start:end])[:, : len(names)])
        yield _block(found.spell(entries), entries["gaps"], ranks[start:end], features)
