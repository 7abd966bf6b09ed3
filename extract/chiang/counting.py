"""Pass 2: merge the occurrences of one partition of target sides into counted rules."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, fetch_row, kernel

from ..corpus import Corpus
from ..hashing import finished, mix, numbered
from ..prefetch import AHEAD
from ..syntax import VARIANTS, WEIGHT, add_scores
from .occurrences import Limits
from .spelling import add_link_hashes, side_hashes

# Counts are whole multiples of 1 / UNIT, so their sums do not depend on the order of adding,
# and three thirds make one.
UNIT = 720720 << 12

COUNTS = np.dtype(
    [
        ("count", "i8"),
        ("target_count", "f4"),
        ("target_mass", "f4"),
        ("seen", "u4"),  # occurrences, each counted as 1
        ("target_seen", "u4"),
    ]
)
# `mass` sums count / seen over a side's rules: the number of distinct rules, weighted as their
# occurrences are. Kneser-Ney smoothing needs it.
TOTALS = np.dtype([("count", "i8"), ("mass", "i8"), ("seen", "i8")])


class CountedRules(NamedTuple):
    """Distinct rules, each by an occurrence that has its most frequent inner alignment."""

    occurrences: Array
    counts: Array
    syntax: Array  # rules x (VARIANTS per side that has trees)

    def take(self, chosen: Array) -> "CountedRules":
        return CountedRules(*(column.take(chosen, axis=0) for column in self))


@kernel
def _fill_rule_hashes(occurrences: Array, sources: Array, targets: Array, out: Array) -> None:
    for index, occurrence in enumerate(occurrences):
        out[index] = finished(mix(mix(sources[index], occurrence.swapped), targets[index]))


def rule_hashes(occurrences: Array, sources: Array, targets: Array) -> Array:
    """Hash each occurrence's rule, given a hash or any other number for each of its two sides."""
    hashes = np.empty(len(occurrences), np.int64)
    _fill_rule_hashes(occurrences, sources, targets, hashes)
    return hashes


@kernel
def _add_counts(occurrences: Array, rule_of: Array, counts: Array, repeated: Array) -> int:
    """Add each occurrence to its rule's counts.

    Lists in `repeated` the occurrences of rules that have several, and returns how many there are.
    """
    for index, rule in enumerate(rule_of):
        counts[rule].count += UNIT // occurrences[index].siblings
        counts[rule].seen += 1
    size = 0
    for index, rule in enumerate(rule_of):
        repeated[size] = index
        size += counts[rule].seen > 1
    return size


@kernel
def _choose_examples(rules: Array, counts: Array, firsts: Array, best: Array, out: Array) -> None:
    """Write to `out` the first occurrence of each rule's most frequent variant.

    `rules`, `counts` and `firsts` are per variant, in corpus order. Of equally frequent variants
    the first wins.
    """
    for variant, rule in enumerate(rules):
        if counts[variant] > best[rule]:
            best[rule], out[rule] = counts[variant], firsts[variant]


def _use_frequent_links(
    corpus: Corpus, occurrences: Array, repeated: Array, rule_of: Array, examples: Array
) -> None:
    """Point `examples` at each rule's most frequent *variant*: the rule with one set of links."""
    hashes = rule_of[repeated].astype(np.int64) << 32
    add_link_hashes(corpus, occurrences, repeated, hashes)
    variant_of, firsts = numbered(hashes)
    counts, firsts = np.zeros(len(firsts), np.int64), repeated[firsts]
    np.add.at(counts, variant_of, np.int64(UNIT) // occurrences["siblings"][repeated])
    _choose_examples(rule_of[firsts], counts, firsts, np.zeros_like(examples), examples)


@kernel
def _add_totals(counts: Array, side_of: Array, totals: Array) -> None:
    for rule, side in enumerate(side_of):
        totals[side].count += counts[rule].count
        totals[side].mass += counts[rule].count // counts[rule].seen
        totals[side].seen += counts[rule].seen


def side_totals(counts: Array, side_of: Array, sides: int) -> Array:
    """Sum the rules' counts by side. `side_of` numbers each rule's source side, or its target."""
    totals = np.zeros(sides, TOTALS)
    _add_totals(counts, side_of, totals)
    return totals


@kernel
def _copy_target_totals(totals: Array, target_of: Array, counts: Array) -> None:
    for rule, target in enumerate(target_of):
        own, total = counts[rule], totals[target]
        own.target_count, own.target_mass = total.count / UNIT, total.mass / UNIT
        own.target_seen = min(total.seen, 2**32 - 1)


@kernel
def _mean_syntax(corpus: Corpus, occurrences: Array, rules: Array, sums: Array, out: Array) -> None:
    """Average each rule's soft syntax scores over its occurrences.

    `sums` is scratch: [rule, side that has trees, column].
    """
    source, target = corpus.source.distances, corpus.target.distances
    for index, occurrence in enumerate(occurrences):
        coming = min(index + AHEAD, len(occurrences) - 1)
        fetch_row(source, occurrences[coming].source.start)
        fetch_row(target, occurrences[coming].target.start)
        fetch_row(sums, rules[coming])
        share = 1 / occurrence.siblings
        if len(source):
            add_scores(source, occurrence.source, occurrence.gaps, share, sums[rules[index], 0])
        if len(target):
            add_scores(target, occurrence.target, occurrence.gaps, share, sums[rules[index], -1])
    for rule in range(len(out)):
        for side in range(sums.shape[1]):
            scale = 1 / sums[rule, side, WEIGHT] if sums[rule, side, WEIGHT] else 0.0
            for column in range(len(VARIANTS)):
                out[rule, side * len(VARIANTS) + column] = sums[rule, side, column] * scale


def syntax_columns(corpus: Corpus) -> int:
    return len(VARIANTS) * sum(len(side.distances) > 0 for side in (corpus.source, corpus.target))


def _syntax(corpus: Corpus, occurrences: Array, rule_of: Array, rules: int) -> Array:
    syntax = np.empty((rules, columns := syntax_columns(corpus)), np.float32)
    if columns:
        sums = np.zeros((rules, columns // len(VARIANTS), WEIGHT + 1))
        _mean_syntax(corpus, occurrences, rule_of, sums, syntax)
    return syntax


def count_rules(corpus: Corpus, limits: Limits, occurrences: Array) -> CountedRules:
    """Merge all occurrences of some target sides, given in corpus order, into counted rules."""
    sources = side_hashes(corpus, limits, occurrences, by_source=True)
    targets = side_hashes(corpus, limits, occurrences, by_source=False)
    rule_of, examples = numbered(rule_hashes(occurrences, sources, targets))
    counts, repeated = np.zeros(len(examples), COUNTS), np.empty(len(occurrences), np.int64)
    repeated = repeated[: _add_counts(occurrences, rule_of, counts, repeated)]
    _use_frequent_links(corpus, occurrences, repeated, rule_of, examples)
    target_of, firsts = numbered(targets[examples])
    _copy_target_totals(side_totals(counts, target_of, len(firsts)), target_of, counts)
    syntax = _syntax(corpus, occurrences, rule_of, len(examples))
    return CountedRules(occurrences.take(examples), counts, syntax)
