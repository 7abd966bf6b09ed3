"""Building an index: the first two passes of extraction, and a third that keeps only totals."""

from functools import partial

import numpy as np

from ..chiang.passes import Job, Runner, SharedArrays, count_all, selected_rules
from ..chiang.shuffle import Partition, discard
from .index import IndexPart, RuleIndex, index_part, pack_sides, pack_targets
from .suffixes import SuffixArray


def _index_task(
    job: Job, shared: SharedArrays, thresholds: tuple[int, int], partition: Partition
) -> IndexPart:
    (positions, word_starts), (frequent, most_seen) = shared.arrays, thresholds
    suffixes = SuffixArray(job.corpus.source.tokens, positions, word_starts, frequent)
    return index_part(job.corpus, suffixes, job.limits, *selected_rules(job, partition), most_seen)


def build_index(
    job: Job, run: Runner, suffixes: SuffixArray, most_seen: int
) -> tuple[RuleIndex, int]:
    """The index, and how many rules it stands for. See `index_part` for `most_seen`."""
    discounts, by_source = count_all(job, run)
    shared = SharedArrays([suffixes.suffixes, suffixes.word_starts], "suffixes", job.shared_folder)
    task = partial(_index_task, job, shared, (suffixes.frequent, most_seen))
    parts = list(run("indexing rules", task, by_source))
    discard(by_source)
    del by_source
    lone_words = np.concatenate([part.lone_words for part in parts])
    tables = *pack_sides(parts), pack_targets(parts), lone_words
    settings = job.limits, job.pruning, discounts, job.log_syntax
    return RuleIndex(job.corpus, suffixes, *tables, *settings), sum(part.rules for part in parts)
