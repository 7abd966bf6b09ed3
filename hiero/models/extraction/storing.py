"""From aligned text to a stored grammar, through the `extract` engine."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.base.errors import HieroError
from hiero.base.files import atomic_file, scratch_path
from hiero.base.lines import PathLike
from hiero.base.settings import Resources
from hiero.base.workers import Workers
from hiero.engines.extract.chiang import filtering, passes, scoring, shuffle
from hiero.models.extraction.aligned import AlignedCorpus
from hiero.models.grammar.writer import GrammarWriter
from hiero.text.corpus.vocabulary import Vocabulary

_SMALLEST_TASK = 6 << 20
_WRITER_BUFFERS = 32 << 20
_STORED_BYTES_PER_OCCURRENCE = 100  # with no pruning
THINNED_BYTES_PER_OCCURRENCE = 5


def read_filter(lines: Sequence[str], vocabulary: Vocabulary) -> filtering.Filter:
    text = Vocabulary(vocabulary).encode(lines)
    return filtering.build_filter(
        text._replace(words=np.minimum(text.words, len(vocabulary))), len(vocabulary)
    )


def _require_space(folder: Path, needed: int) -> None:
    free = shutil.disk_usage(folder).free
    if free < needed:
        raise HieroError(
            f"extraction needs about {needed / 1e6:,.0f} MB of disk space in {folder}, but "
            f"{free / 1e6:,.0f} MB are free; make room, or choose another --output or --work-dir"
        )


def _task_memory(need: Need, resources: Resources) -> int:
    """The bytes that the extraction's tasks may use together.

    A budget that is only the default, or that is too small anyway, need not starve the tasks.
    """
    budget = resources.memory_bytes
    is_binding = resources.memory is not None and budget >= need.least
    return max(budget - need.fixed, 0 if is_binding else budget // 8)


@contextmanager
def planned_job(
    aligned: AlignedCorpus,
    output: PathLike,
    bytes_per_occurrence: int,
    need: Need,
    resources: Resources,
    texts: filtering.Filter | None = None,
) -> Iterator[tuple[passes.Job, passes.Runner, Path]]:
    """A job, what runs its tasks, and a folder for temporary files. It checks the disk first."""
    corpus, home = aligned.corpus, Path(output).absolute().parent
    memory = _task_memory(need, resources)
    threads = min(resources.thread_count, max(memory // _SMALLEST_TASK, 2))
    with (
        scratch_path(Path(resources.work_dir or home).absolute(), output) as folder,
        Workers(replace(resources, threads=threads)) as workers,
    ):
        folder.mkdir()
        workers.require_visible([folder])
        concurrent = 1 if workers.remote else workers.count  # on a cluster, the budget is per task
        plan = passes.make_plan(corpus, aligned.limits, memory, concurrent)
        room, stored = 0 if workers.remote else plan.room, plan.occurrences * bytes_per_occurrence
        _require_space(home, stored)
        spilled = plan.shuffle_bytes - room
        _require_space(folder.parent, stored + spilled if spilled > 0 else stored // 2)
        shared_folder = folder if workers.remote else None
        arrays = [*corpus.source, *corpus.target]
        job = passes.Job(
            shared=passes.SharedArrays(arrays, "corpus", shared_folder),
            limits=aligned.limits,
            plan=plan,
            pruning=aligned.pruning,
            smoothing=aligned.smoothing,
            log_syntax=aligned.log_syntax,
            texts=texts,
            storage=shuffle.Storage(folder, room),
            shared_folder=shared_folder,
        )
        yield job, workers.run, folder


def _writer_memory(plan: passes.Plan) -> int:
    """The bytes for the writer: what the first pass's rows, a third of all, have left free."""
    return max(min(plan.room, plan.shuffle_bytes // 3), _WRITER_BUFFERS)


def write_grammar(
    aligned: AlignedCorpus,
    output: PathLike,
    resources: Resources,
    texts: filtering.Filter | None = None,
) -> int:
    """Extract a corpus's rules into a stored grammar, and return their number."""
    pruning = aligned.pruning
    thinned = texts is not None or pruning.min_count > 0 or pruning.min_gapped_seen > 1
    size = THINNED_BYTES_PER_OCCURRENCE if thinned else _STORED_BYTES_PER_OCCURRENCE
    need = memory_needs.extracting(aligned.word_count)
    with (
        planned_job(aligned, output, size, need, resources, texts) as (job, run, folder),
        atomic_file(output) as file,
        GrammarWriter(file, str(folder), _writer_memory(job.plan)) as writer,
    ):
        for block in passes.extract_rules(job, run):
            writer.add(block)
        writer.finish(scoring.feature_names(aligned.corpus), aligned.words)
    return writer.rules
