"""Extraction as three passes of independent tasks, for threads and clusters alike.

1. Per run of sentences: find occurrences, and split them by target side.
2. Per partition of target sides: count rules and target totals, and split them by source side.
3. Per range of source sides: add source totals and prune; then score, or pack for an index.

The blocks of pass 3 come in sorted order, and nothing in them depends on the `Plan`.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hiero.base.jit import Array

from .. import smoothing
from ..corpus import Corpus, Side, read_only
from .counting import COUNTS, UNIT, CountedRules, count_rules, syntax_columns
from .filtering import Filter
from .occurrences import OCCURRENCE, Limits, find_occurrences
from .scoring import RuleBlock, score_rules
from .selection import Pruning, Selection, select_rules
from .shuffle import (
    Output,
    Partition,
    Storage,
    discard,
    gather,
    partitions,
    ranges_holding,
    scatter,
)
from .spelling import side_hashes, source_keys

# Runs a function over tasks under a label, and yields the results in order.
Runner = Callable[[str, Callable[[Any], Any], Sequence[Any]], Iterable[Any]]

_SAMPLE_WORDS = 8000
_TASK_BYTES = 600  # per occurrence: a task's tables, and the results that wait their turn
_CACHE_FRIENDLY = 100_000  # occurrences per task
_HASHED_SYMBOLS = 5  # of a target side; enough to spread them evenly
_SMALLEST_TASK = 10_000
_PREFERRED_TASKS = 384  # every task of a pass reads a piece from every task of the one before


class Plan(NamedTuple):
    occurrences: int  # estimated from a sample
    sentence_bounds: Array  # of the tasks of pass 1
    source_bounds: Array  # the one of `source_keys` at which each later task of pass 3 begins
    shuffle_bytes: int  # of the rows between passes, at most
    room: int  # the bytes of those rows that may stay in memory


def make_plan(corpus: Corpus, limits: Limits, memory: int, workers: int) -> Plan:
    """Size the tasks so that `workers` of them fit in `memory` bytes."""
    offsets = corpus.source.offsets
    words, sentences = int(offsets[-1]), len(offsets) - 1
    sample = np.arange(0, sentences, max(1, words // _SAMPLE_WORDS))
    found = find_occurrences(corpus, limits, sample, 64 * _SAMPLE_WORDS)
    total = len(found) * sentences // len(sample)
    affordable = max(_SMALLEST_TASK, memory // (_TASK_BYTES * workers))
    size = min(max(_CACHE_FRIENDLY, total // _PREFERRED_TASKS), affordable)
    tasks = max(1, math.ceil(total / size))
    keys = np.sort(source_keys(corpus, found))
    row_bytes = 2 * OCCURRENCE.itemsize + COUNTS.itemsize + 4 * syntax_columns(corpus)
    inner_bounds = np.searchsorted(offsets, np.arange(1, tasks) * words // tasks)
    return Plan(
        occurrences=total,
        sentence_bounds=np.unique(np.concatenate([[0, sentences], inner_bounds])),
        source_bounds=np.unique(keys[np.arange(1, tasks) * len(keys) // tasks]),
        shuffle_bytes=total * row_bytes,
        room=max(memory - size * _TASK_BYTES * workers, 0),
    )


class SharedArrays:
    """Arrays that reach other processes as files in a shared folder."""

    def __init__(self, arrays: Sequence[Array], name: str, folder: Path | None) -> None:
        self._arrays: Sequence[Array] | None = arrays
        self._paths = []
        if folder is not None:
            self._paths = [folder / f"{name}-{index}.npy" for index in range(len(arrays))]
            for path, array in zip(self._paths, arrays, strict=True):
                np.save(path, array)

    def __getstate__(self) -> list[Path]:
        return self._paths

    def __setstate__(self, paths: list[Path]) -> None:
        """Restore only the paths, since a scheduler unpickles too and must open nothing."""
        self._arrays, self._paths = None, paths

    @property
    def arrays(self) -> Sequence[Array]:
        if self._arrays is None:
            self._arrays = [read_only(np.load(path, mmap_mode="r")) for path in self._paths]
        return self._arrays


@dataclass(frozen=True)
class Job:
    shared: SharedArrays  # the fields of the corpus's source side, then of its target side
    limits: Limits
    plan: Plan
    pruning: Pruning
    smoothing: smoothing.Method
    log_syntax: bool
    texts: Filter | None
    storage: Storage
    shared_folder: Path | None  # for a cluster

    @property
    def corpus(self) -> Corpus:
        arrays, fields = self.shared.arrays, len(Side._fields)
        return Corpus(Side(*arrays[:fields]), Side(*arrays[fields:]))


def _find_task(job: Job, bounds: tuple[int, int]) -> Output:
    corpus, tasks = job.corpus, len(job.plan.sentence_bounds) - 1
    expected = 3 * job.plan.occurrences // (2 * tasks)
    found = find_occurrences(corpus, job.limits, np.arange(*bounds), expected)
    start_only = job.limits._replace(max_phrase=_HASHED_SYMBOLS)
    keys = side_hashes(corpus, start_only, found, by_source=False) & 0xFFFFFFFF
    return scatter([found], keys * tasks >> 32, tasks, job.storage)


def _count_task(job: Job, partition: Partition) -> tuple[Output, Array, int]:
    corpus, bounds = job.corpus, job.plan.source_bounds
    rules = count_rules(corpus, job.limits, *gather(partition, [np.empty(0, OCCURRENCE)]))
    groups = ranges_holding(bounds, source_keys(corpus, rules.occurrences))
    seen, bins = rules.counts["seen"], smoothing.MAX_SEEN + 3
    return (
        scatter(rules, groups, len(bounds) + 1, job.storage),
        np.bincount(np.minimum(seen, bins - 1), minlength=bins),
        int((rules.counts["count"] // seen).sum()),
    )


def selected_rules(job: Job, partition: Partition) -> tuple[CountedRules, Selection]:
    """The counted rules of one partition, and which of them to keep."""
    syntax = np.empty((0, syntax_columns(job.corpus)), np.float32)
    rules = CountedRules(*gather(partition, [np.empty(0, OCCURRENCE), np.empty(0, COUNTS), syntax]))
    return rules, select_rules(job.corpus, job.limits, rules, job.pruning, job.texts)


def _score_task(job: Job, discounts: smoothing.Smoothing, partition: Partition) -> RuleBlock:
    return score_rules(
        job.corpus, job.limits, *selected_rules(job, partition), discounts, job.log_syntax
    )


def count_all(job: Job, run: Runner) -> tuple[smoothing.Smoothing, list[Partition]]:
    """Run passes 1 and 2. Returns the discounts, and the counted rules by source side."""
    runs = list(pairwise(job.plan.sentence_bounds.tolist()))
    by_target = partitions(run("finding rules", partial(_find_task, job), runs))
    counted = run("counting rules", partial(_count_task, job), by_target)
    outputs, seen_counts, masses = zip(*counted, strict=True)
    discard(by_target)
    discounts = smoothing.estimate(job.smoothing, np.sum(seen_counts, axis=0), sum(masses) / UNIT)
    return discounts, partitions(outputs)


def extract_rules(job: Job, run: Runner) -> Iterator[RuleBlock]:
    discounts, by_source = count_all(job, run)
    yield from run("scoring rules", partial(_score_task, job, discounts), by_source)
    discard(by_source)
