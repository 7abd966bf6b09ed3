"""From a corpus's fragments to its scored rules, in the order of a stored grammar."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, kernel

from ..chiang import scoring
from ..smoothing import MAX_SEEN, Method, Smoothing, estimate, log_probability
from ..tables import stacked
from .fragment_shapes import TreeLimits
from .fragment_spelling import (
    LINKS,
    SHAPES,
    SOURCES,
    TARGETS,
    Spellings,
    new_spellings,
    spell_fragments,
)
from .fragments import Workspace, new_workspace
from .tree_corpus import (
    PHRASE,
    SILENT,
    SOURCE,
    TARGET,
    TREE,
    WORD,
    Fragments,
    ParsedCorpus,
    PoolFullError,
    new_fragments,
)

FEATURES = (*scoring.FEATURES, "PlainEgivenF", "PlainFgivenE", "RuleGivenRoot", "Backoff")
_SENTENCES, _FRAGMENTS = 500, 100_000  # at a time

# Adds the fragments of some sentences, as `fragments.add_fragments` does.
Lister = Callable[[ParsedCorpus, TreeLimits, Array, tuple[int, int], Workspace, Fragments], None]


class FoundFragments(NamedTuple):
    entries: Array
    pairs: Array


class ScoredRules(NamedTuple):
    examples: Array  # per rule: the entry of its most frequent links and target tree
    features: Array  # those that need counts are filled in


class LabelledBlock(NamedTuple):
    rules: scoring.RuleBlock
    labels: Array
    shape_lengths: Array
    shapes: Array


def list_fragments(
    corpus: ParsedCorpus, limits: TreeLimits, frontier: Array, lister: Lister
) -> FoundFragments:
    count, workspace = len(corpus.text.source.offsets) - 1, new_workspace(corpus, limits)
    entries, pairs, start, size, done = [], [], 0, _FRAGMENTS, 0
    while start < count:
        out, end = new_fragments(size), min(start + _SENTENCES, count)
        try:
            lister(corpus, limits, frontier, (start, end), workspace, out)
        except PoolFullError:
            size *= 2
            continue
        entries.append(out.entries[: out.used["entries"]])
        entries[-1]["pair"] += done
        pairs.append(out.pairs[: out.used["pairs"]])
        start, done = end, done + len(pairs[-1])
    return FoundFragments(stacked(entries), stacked(pairs))


def _spell(corpus: ParsedCorpus, entries: Array, pairs: Array) -> Spellings:
    room = 100 * len(entries)
    while True:
        try:
            spell_fragments(corpus, entries, pairs, out := new_spellings(len(entries), room))
            return out
        except PoolFullError:
            room *= 2


def _spelled(corpus: ParsedCorpus, found: FoundFragments, chosen: Array) -> Iterator[Spellings]:
    for start in range(0, len(chosen), _FRAGMENTS):
        entries = found.entries.take(chosen[start : start + _FRAGMENTS])
        yield _spell(corpus, entries, found.pairs)


def _numbered(keys: Array) -> Array:
    return np.unique(keys, return_inverse=True)[1]


def _totals(groups: Array, values: Array) -> Array:
    """Per item: the sum over its group."""
    return np.bincount(groups, values)[groups]


@kernel
def _smoothed(smoothing: Smoothing, counts: Array, seen: Array, totals: Array, out: Array) -> None:
    """Write each rule's smoothed log probability to `out`.

    A row of `totals` has the count and mass of the given side, and the mass of the other.
    """
    for rule in range(len(out)):
        given = totals[rule, 0], totals[rule, 1]
        out[rule] = log_probability(smoothing, counts[rule], seen[rule], given, totals[rule, 2])


def _count_features(keys: Array, roots: Array, counts: Array, seen: Array, method: Method) -> Array:
    """The rules' features, with those filled in that need counts. Each array has a row per rule."""
    sides, masses = [_numbered(keys["source"]), _numbered(keys["target"])], counts / seen
    seen_counts = np.bincount(np.minimum(seen, MAX_SEEN + 2), minlength=MAX_SEEN + 3)
    smoothing = estimate(method, seen_counts, float(masses.sum()))
    features = np.zeros((len(keys), len(FEATURES)), np.float32)
    for given, column in enumerate((scoring.PHRASE_E_GIVEN_F, scoring.PHRASE_F_GIVEN_E)):
        sums = (sides[given], counts), (sides[given], masses), (sides[1 - given], masses)
        totals = np.column_stack([_totals(*one) for one in sums])
        _smoothed(smoothing, counts, seen, totals, features[:, column])
    features[:, scoring.COUNT_EF] = np.log10(1 + counts)
    features[:, scoring.COUNT_F] = np.log10(1 + _totals(sides[SOURCE], counts))
    features[:, scoring.SINGLETON_FE] = seen == 1
    features[:, scoring.SINGLETON_F] = _totals(sides[SOURCE], seen) == 1
    features[:, scoring.SINGLETON_E] = _totals(sides[TARGET], seen) == 1
    plain = _totals(_numbered(keys["plain_rule"]), counts)
    for name, side in (("PlainEgivenF", "plain_source"), ("PlainFgivenE", "plain_target")):
        features[:, FEATURES.index(name)] = np.log10(plain / _totals(_numbered(keys[side]), counts))
    features[:, FEATURES.index("RuleGivenRoot")] = np.log10(
        counts / _totals(_numbered(roots), counts)
    )
    return features


def _most_frequent(groups: Array, values: Array, limit: int) -> Array:
    """The places of each group's `limit` highest values, by group. The earlier wins a tie."""
    order = np.lexsort((-values, groups))
    ranks = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return order[ranks < limit]


def score_fragments(
    corpus: ParsedCorpus,
    found: FoundFragments,
    side: int,
    method: Method,
    pruning: tuple[float, int],
) -> ScoredRules:
    """Merge fragments into rules, and score and prune those.

    `pruning` is the least count of a rule, and the most rules of a source side.
    """
    every, weights = np.arange(len(found.entries)), found.entries["count"].astype(float)
    variants = np.concatenate(
        [one.keys["variant"].copy() for one in _spelled(corpus, found, every)]
    )
    _, firsts, numbers = np.unique(variants, return_index=True, return_inverse=True)
    del variants
    counts, seen = np.bincount(numbers, weights), np.bincount(numbers)
    order = np.argsort(firsts)  # so that the corpus is read in order
    firsts, counts, seen = firsts[order], counts[order], seen[order]
    parts = [(one.keys, one.facts["root"].copy()) for one in _spelled(corpus, found, firsts)]
    keys, roots = (
        stacked([keys for keys, _ in parts]),
        np.concatenate([roots for _, roots in parts]),
    )
    del parts
    rules = _numbered(keys["rule"])
    best = _most_frequent(rules, counts, 1)
    counts, seen = np.bincount(rules, counts), np.bincount(rules, seen).astype(np.int64)
    keys, kinds = keys.take(best), found.entries["kind"][firsts[best]]
    features = _count_features(keys, roots[best].astype(np.int64) * 4 + kinds, counts, seen, method)
    features[:, FEATURES.index("Backoff")] = kinds != TREE
    # A link is a rule only for a word that has no other in the same role.
    rivals = keys["lone_source"][kinds == (PHRASE if side == SOURCE else TREE)]
    is_needed = (kinds != SILENT) & ((kinds != WORD) | ~np.isin(keys["lone_source"], rivals))
    kept = np.flatnonzero(is_needed & (counts >= pruning[0]))
    kept = kept[_most_frequent(keys["source"][kept], counts[kept], pruning[1])]
    kept = kept[np.argsort(firsts[best[kept]])]
    return ScoredRules(firsts[best[kept]], features[kept])


def _source_ranks(corpus: ParsedCorpus, found: FoundFragments, examples: Array) -> Array:
    """Per rule: the place of its source side among the sorted ones."""
    sides: list[bytes] = []
    for one in _spelled(corpus, found, examples):
        symbols = one.runs[SOURCES, : one.used[SOURCES]].astype(np.int64) + 2**31
        data, ends = symbols.astype(">u4").tobytes(), 4 * one.facts["lengths"][:, SOURCES].cumsum()
        sides += map(data.__getitem__, map(slice, [0, *ends.tolist()], ends.tolist()))
    ranks = {side: rank for rank, side in enumerate(sorted(set(sides)))}
    return np.fromiter(map(ranks.__getitem__, sides), np.int64, len(sides))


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
    corpus: ParsedCorpus, found: FoundFragments, rules: ScoredRules
) -> Iterator[LabelledBlock]:
    ranks = _source_ranks(corpus, found, rules.examples)
    order = np.argsort(ranks, kind="stable")
    ranks = ranks[order]
    starts = np.unique(np.searchsorted(ranks, ranks[::_FRAGMENTS]))  # never within a source side
    for places in np.split(np.arange(len(order)), starts[1:]):
        entries = found.entries.take(rules.examples[order[places]])
        one = _spell(corpus, entries, found.pairs)
        yield _block(one, entries["gaps"], ranks[places], rules.features[order[places]])
