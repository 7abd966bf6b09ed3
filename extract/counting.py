"""Pass 2: merge the occurrences of one partition of target sides into counted rules."""

from typing import NamedTuple

import numpy as np

from extract.corpus import Corpus
from extract.jit import Array, inline, kernel
from extract.occurrences import Limits
from extract.spelling import intern, link_masks, new_slots, spell
from extract.syntax import VARIANTS, WEIGHT, add_scores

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


class _Tables(NamedTuple):
    positions: Array
    rule_of: Array  # per occurrence
    targets: Array
    target_slots: Array
    totals: Array  # per target side
    rules: Array  # rows of target side and orientation, then source symbols
    rule_slots: Array
    variants: Array  # rows of rule, then link masks
    variant_slots: Array
    variant_counts: Array
    variant_examples: Array
    best_counts: Array  # per rule: the count of its leading variant
    syntax_sums: Array  # [rule, side, column]


@inline
def _count_rules(corpus: Corpus, occurrences: Array, tables: _Tables, out: CountedRules) -> int:
    targets = rules = 0
    for index, occurrence in enumerate(occurrences):
        spell(corpus.target.words, occurrence.target, tables.positions, tables.targets[targets])
        target = intern(tables.targets, tables.target_slots, targets)
        targets += target == targets
        tables.rules[rules, 0] = 2 * target + occurrence.swapped
        spell(corpus.source.words, occurrence.source, tables.positions, tables.rules[rules, 1:])
        rule = tables.rule_of[index] = intern(tables.rules, tables.rule_slots, rules)
        if rule == rules:
            out.occurrences[rule], rules = occurrence, rules + 1
        share = UNIT // occurrence.siblings
        out.counts[rule].count += share
        out.counts[rule].seen += 1
        for side, distances in enumerate((corpus.source.distances, corpus.target.distances)):
            if len(distances):
                extent = occurrence.target if side else occurrence.source
                add_scores(distances, extent, occurrence.gaps, share, tables.syntax_sums[rule, side])
    return rules


@inline
def _choose_alignments(
    corpus: Corpus, occurrences: Array, tables: _Tables, out: CountedRules
) -> None:
    """Of equally frequent alignments, the first to reach that count wins."""
    variants = 0
    for index, occurrence in enumerate(occurrences):
        rule = tables.rule_of[index]
        if out.counts[rule].seen == 1:
            continue
        tables.variants[variants, 0] = rule
        link_masks(corpus, occurrence, tables.positions, tables.variants[variants, 1:])
        variant = intern(tables.variants, tables.variant_slots, variants)
        if variant == variants:
            tables.variant_examples[variant], variants = index, variants + 1
        tables.variant_counts[variant] += UNIT // occurrence.siblings
        if tables.variant_counts[variant] > tables.best_counts[rule]:
            tables.best_counts[rule] = tables.variant_counts[variant]
            out.occurrences[rule] = occurrences[tables.variant_examples[variant]]


@inline
def _summarise(corpus: Corpus, rules: int, tables: _Tables, out: CountedRules) -> None:
    for rule, counts in enumerate(out.counts[:rules]):
        totals = tables.totals[tables.rules[rule, 0] >> 1]
        totals.count += counts.count
        totals.mass += counts.count // counts.seen
        totals.seen += counts.seen
    for rule, counts in enumerate(out.counts[:rules]):
        totals = tables.totals[tables.rules[rule, 0] >> 1]
        counts.target_count, counts.target_mass = totals.count / UNIT, totals.mass / UNIT
        counts.target_seen, column = min(totals.seen, 2**32 - 1), 0
        for side, distances in enumerate((corpus.source.distances, corpus.target.distances)):
            if len(distances):
                sums = tables.syntax_sums[rule, side]
                scale = 1 / sums[WEIGHT] if sums[WEIGHT] else 0.0
                for variant in range(WEIGHT):
                    out.syntax[rule, column], column = sums[variant] * scale, column + 1


@kernel
def _count(corpus: Corpus, occurrences: Array, tables: _Tables, out: CountedRules) -> int:
    rules = _count_rules(corpus, occurrences, tables, out)
    _choose_alignments(corpus, occurrences, tables, out)
    _summarise(corpus, rules, tables, out)
    return rules


def syntax_columns(corpus: Corpus) -> int:
    return len(VARIANTS) * sum(len(side.distances) > 0 for side in (corpus.source, corpus.target))


def count_rules(corpus: Corpus, limits: Limits, occurrences: Array) -> CountedRules:
    """`occurrences` are all those of some target sides, in corpus order."""
    size, columns = len(occurrences), syntax_columns(corpus)
    tables = _Tables(
        positions=np.empty(limits.max_phrase, np.int64),
        rule_of=np.empty(size, np.int32),
        targets=np.empty((size, limits.max_phrase), np.int32),
        target_slots=new_slots(size),
        totals=np.zeros(size, TOTALS),
        rules=np.empty((size, 1 + limits.max_symbols), np.int32),
        rule_slots=new_slots(size),
        variants=np.empty((size, 1 + limits.max_symbols), np.int32),
        variant_slots=new_slots(size),
        variant_counts=np.zeros(size, np.int64),
        variant_examples=np.empty(size, np.int32),
        best_counts=np.zeros(size, np.int64),
        syntax_sums=np.zeros((size if columns else 0, 2, WEIGHT + 1)),
    )
    out = CountedRules(
        np.empty_like(occurrences), np.zeros(size, COUNTS), np.empty((size, columns), np.float32)
    )
    rules = _count(corpus, occurrences, tables, out)
    return CountedRules(*(column[:rules] for column in out))
