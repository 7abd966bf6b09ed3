"""Extraction as three passes of independent tasks, for threads and clusters alike.

1. Per run of sentences: find occurrences, and split them by target side.
2. Per partition of target sides: count rules and target totals, and split them by source side.
3. Per range of source sides: add source totals, prune and score.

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

from . import smoothing
from .corpus import Corpus, Side, read_only
from .counting import COUNTS, UNIT, CountedRules, count_rules, syntax_columns
from .filtering import Filter
from .jit import Array
from .occurrences import OCCURRENCE, Limits, find_occurrences
from .scoring import RuleBlock, score_rules
from .selection import Pruning, select_rules
from .shuffle import Output, Partition, discard, gather, partitions, scatter
from .spelling import partition_keys

# Runs a function over tasks under a label, and yields the results in order.
Runner = Callable[[str, Callable[[Any], Any], Sequence[Any]], Iterable[Any]]

_SAMPLE_WORDS = 8000
_TASK_BYTES = 600  # per occurrence: a task's tables, and the results that wait their turn
_CACHE_FRIENDLY = 100_000  # occurrences per task
_SMALLEST_TASK = 10_000
_PREFERRED_TASKS = 384  # every task of a pass reads a piece from every task of the one before


class Plan(NamedTuple):
    occurrences: int  # estimated from a sample
    sentence_bounds: Array  # of the tasks of pass 1
    source_bounds: Array  # the `source_key` at which each later task of pass 3 begins
    shuffle_bytes: int
    spill: bool  # the rows between passes do not fit in memory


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
    keys = np.sort(partition_keys(corpus, found, by_source=True))
    row_bytes = 2 * OCCURRENCE.itemsize + COUNTS.itemsize + 4 * syntax_columns(corpus)
    inner_bounds = np.searchsorted(offsets, np.arange(1, tasks) * words // tasks)
    return Plan(
        occurrences=total,
        sentence_bounds=np.unique(np.concatenate([[0, sentences], inner_bounds])),
        source_bounds=np.unique(keys[np.arange(1, tasks) * len(keys) // tasks]),
        shuffle_bytes=total * row_bytes,
        spill=total * row_bytes + size * _TASK_BYTES * workers > memory,
    )


class SharedCorpus:
    """A corpus that reaches other processes as files in a shared folder."""

    def __init__(self, corpus: Corpus, folder: Path | None) -> None:
        self._corpus: Corpus | None = corpus
        self._folder = folder
        if folder is not None:
            for index, array in enumerate([*corpus.source, *corpus.target]):
                np.save(folder / f"corpus-{index:02}.npy", array)

    def __getstate__(self) -> Path | None:
        return self._folder

    def __setstate__(self, folder: Path) -> None:
        self._corpus, self._folder = (
            None,
            folder,
        )  # a scheduler unpickles too, and must open nothing

    @property
    def corpus(self) -> Corpus:
        if self._corpus is None:
            assert self._folder
            paths, fields = sorted(self._folder.glob("corpus-*.npy")), len(Side._fields)
            arrays = [read_only(np.load(path, mmap_mode="r")) for path in paths]
            self._corpus = Corpus(Side(*arrays[:fields]), Side(*arrays[fields:]))
        return self._corpus


@dataclass(frozen=True)
class Job:
    shared: SharedCorpus
    limits: Limits
    plan: Plan
    pruning: Pruning
    smoothing: smoothing.Method
    log_syntax: bool
    texts: Filter | None
    folder: Path | None  # for the rows between passes; None keeps them in memory


def _find_task(job: Job, bounds: tuple[int, int]) -> Output:
    corpus, tasks = job.shared.corpus, len(job.plan.sentence_bounds) - 1
    expected = 3 * job.plan.occurrences // (2 * tasks)
    found = find_occurrences(corpus, job.limits, np.arange(*bounds), expected)
    keys = partition_keys(corpus, found, by_source=False)
    return scatter([found], keys * tasks >> 32, tasks, job.folder)


def _count_task(job: Job, partition: Partition) -> tuple[Output, Array, int]:
    corpus, bounds = job.shared.corpus, job.plan.source_bounds
    rules = count_rules(corpus, job.limits, *gather(partition, [np.empty(0, OCCURRENCE)]))
    keys = partition_keys(corpus, rules.occurrences, by_source=True)
    seen, bins = rules.counts["seen"], smoothing.MAX_SEEN + 3
    return (
        scatter(rules, np.searchsorted(bounds, keys, side="right"), len(bounds) + 1, job.folder),
        np.bincount(np.minimum(seen, bins - 1), minlength=bins),
        int((rules.counts["count"] // seen).sum()),
    )


def _score_task(job: Job, discounts: smoothing.Smoothing, partition: Partition) -> RuleBlock:
    corpus = job.shared.corpus
    syntax = np.empty((0, syntax_columns(corpus)), np.float32)
    rules = CountedRules(*gather(partition, [np.empty(0, OCCURRENCE), np.empty(0, COUNTS), syntax]))
    chosen = select_rules(corpus, job.limits, rules, job.pruning, job.texts)
    return score_rules(corpus, job.limits, rules, chosen, discounts, job.log_syntax)


def extract_rules(job: Job, run: Runner) -> Iterator[RuleBlock]:
    runs = list(pairwise(job.plan.sentence_bounds.tolist()))
    by_target = partitions(run("finding rules", partial(_find_task, job), runs))
    counted = run("counting rules", partial(_count_task, job), by_target)
    outputs, seen_counts, masses = zip(*counted, strict=True)
    discard(by_target)
    del by_target, counted
    discounts = smoothing.estimate(job.smoothing, np.sum(seen_counts, axis=0), sum(masses) / UNIT)
    by_source = partitions(outputs)
    yield from run("scoring rules", partial(_score_task, job, discounts), by_source)
    discard(by_source)
