"""Pass 2: merge the occurrences of one partition of target sides into counted rules."""

from typing import NamedTuple

import numpy as np

from .corpus import Corpus
from .jit import Array, inline, kernel
from .occurrences import Limits
from .prefetch import AHEAD, fetch_ahead, fetch_row
from .spelling import intern, link_masks, new_slots, spell
from .syntax import VARIANTS, WEIGHT, add_scores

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


# A variant is a rule with one inner alignment.
_VARIANT = np.dtype([("count", "i8"), ("example", "i4"), ("seen", "u4")])


class _Tables(NamedTuple):
    variants: Array  # rows of target symbols, source symbols, link masks and orientation
    variant_slots: Array
    variant_counts: Array
    rule_of: Array  # per variant
    targets: Array
    target_slots: Array
    totals: Array  # per target side
    rules: Array  # rows of target side and orientation, then source symbols
    rule_slots: Array
    best_counts: Array  # per rule: the count of its most frequent variant
    variant_of: Array  # per occurrence
    syntax_sums: Array  # [rule, side that has trees, column]


@inline
def _count_variants(corpus: Corpus, limits: Limits, occurrences: Array, tables: _Tables) -> int:
    count, source, masks = 0, limits.max_phrase, limits.max_phrase + limits.max_symbols
    for index, occurrence in enumerate(occurrences):
        fetch_ahead(corpus, occurrences[min(index + AHEAD, len(occurrences) - 1)])
        row = tables.variants[count]
        spell(corpus.target, occurrence.target, row[:source])
        spell(corpus.source, occurrence.source, row[source:masks])
        link_masks(corpus, occurrence, row[masks:-1])
        row[-1] = occurrence.swapped
        variant = tables.variant_of[index] = intern(tables.variants, tables.variant_slots, count)
        tables.variant_counts[count].example = index
        count += variant == count
        tables.variant_counts[variant].count += UNIT // occurrence.siblings
        tables.variant_counts[variant].seen += 1
    return count


@inline
def _merge_variants(
    limits: Limits, occurrences: Array, count: int, tables: _Tables, out: CountedRules
) -> int:
    """Of equally frequent alignments, the first in the corpus wins."""
    targets = rules = 0
    for index, variant in enumerate(tables.variant_counts[:count]):
        for column in range(limits.max_phrase):
            tables.targets[targets, column] = tables.variants[index, column]
        target = intern(tables.targets, tables.target_slots, targets)
        targets += target == targets
        tables.rules[rules, 0] = 2 * target + tables.variants[index, -1]
        for column in range(limits.max_symbols):
            tables.rules[rules, 1 + column] = tables.variants[index, limits.max_phrase + column]
        rule = tables.rule_of[index] = intern(tables.rules, tables.rule_slots, rules)
        rules += rule == rules
        out.counts[rule].count += variant.count
        out.counts[rule].seen += variant.seen
        if variant.count > tables.best_counts[rule]:
            tables.best_counts[rule] = variant.count
            out.occurrences[rule] = occurrences[variant.example]
    return rules


@inline
def _add_syntax(corpus: Corpus, occurrences: Array, tables: _Tables) -> None:
    source, target = corpus.source.distances, corpus.target.distances
    for index, occurrence in enumerate(occurrences):
        coming = min(index + AHEAD, len(occurrences) - 1)
        fetch_row(source, occurrences[coming].source.start)
        fetch_row(target, occurrences[coming].target.start)
        fetch_row(tables.syntax_sums, tables.rule_of[tables.variant_of[coming]])
        sums = tables.syntax_sums[tables.rule_of[tables.variant_of[index]]]
        share = 1 / occurrence.siblings
        if len(source):
            add_scores(source, occurrence.source, occurrence.gaps, share, sums[0])
        if len(target):
            add_scores(target, occurrence.target, occurrence.gaps, share, sums[-1])


@inline
def _summarise(rules: int, tables: _Tables, out: CountedRules) -> None:
    for rule, counts in enumerate(out.counts[:rules]):
        totals = tables.totals[tables.rules[rule, 0] >> 1]
        totals.count += counts.count
        totals.mass += counts.count // counts.seen
        totals.seen += counts.seen
    for rule, counts in enumerate(out.counts[:rules]):
        totals = tables.totals[tables.rules[rule, 0] >> 1]
        counts.target_count, counts.target_mass = totals.count / UNIT, totals.mass / UNIT
        counts.target_seen = min(totals.seen, 2**32 - 1)
        for side in range(tables.syntax_sums.shape[1]):
            sums = tables.syntax_sums[rule, side]
            scale = 1 / sums[WEIGHT] if sums[WEIGHT] else 0.0
            for variant in range(len(VARIANTS)):
                out.syntax[rule, side * len(VARIANTS) + variant] = sums[variant] * scale


@kernel
def _count(
    corpus: Corpus, limits: Limits, occurrences: Array, tables: _Tables, out: CountedRules
) -> int:
    variants = _count_variants(corpus, limits, occurrences, tables)
    rules = _merge_variants(limits, occurrences, variants, tables, out)
    if out.syntax.shape[1]:
        _add_syntax(corpus, occurrences, tables)
    _summarise(rules, tables, out)
    return rules


def syntax_columns(corpus: Corpus) -> int:
    return len(VARIANTS) * sum(len(side.distances) > 0 for side in (corpus.source, corpus.target))


def count_rules(corpus: Corpus, limits: Limits, occurrences: Array) -> CountedRules:
    """`occurrences` are all those of some target sides, in corpus order."""
    size, columns = len(occurrences), syntax_columns(corpus)
    tables = _Tables(
        variants=np.empty((size, limits.max_phrase + 2 * limits.max_symbols + 1), np.int32),
        variant_slots=new_slots(size),
        variant_counts=np.zeros(size, _VARIANT),
        rule_of=np.empty(size, np.int32),
        targets=np.empty((size, limits.max_phrase), np.int32),
        target_slots=new_slots(size),
        totals=np.zeros(size, TOTALS),
        rules=np.empty((size, 1 + limits.max_symbols), np.int32),
        rule_slots=new_slots(size),
        best_counts=np.zeros(size, np.int64),
        variant_of=np.empty(size, np.int32),
        syntax_sums=np.zeros((size, columns // len(VARIANTS), WEIGHT + 1)),
    )
    out = CountedRules(
        np.empty_like(occurrences), np.zeros(size, COUNTS), np.empty((size, columns), np.float32)
    )
    rules = _count(corpus, limits, occurrences, tables, out)
    return CountedRules(*(column[:rules] for column in out))
