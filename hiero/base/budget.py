"""Keeping to `--memory`. `memory_needs.py` says what each stage takes."""

import gc
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from hiero.base.errors import HieroError, log
from hiero.base.operating_system import trim_heap
from hiero.base.settings import Resources

MEGABYTE = 1 << 20


class Need(NamedTuple):
    """The bytes that the process and its children hold at a stage's peak."""

    fixed: int
    per_thread: int = 0

    @property
    def least(self) -> int:
        return self.fixed + self.per_thread


def _as_size(need: Need) -> str:
    """The least that a stage needs, rounded up and written as `--memory` takes it."""
    return f"{-(-need.least // (10 * MEGABYTE)) * 10}M"


def check_needs(needs: Mapping[str, Need], resources: Resources) -> None:
    """Warn, or with `strict_memory` refuse, if a stage cannot keep to a budget that was given."""
    if resources.memory is None:
        return
    sizes = (f"{stage} {_as_size(need)}" for stage, need in needs.items())
    log.info("the least memory that the stages need: %s", ", ".join(sizes))
    stage, need = max(needs.items(), key=lambda item: item[1].least)
    if need.least <= resources.memory_bytes:
        return
    cause = f"the stage {stage} needs about {_as_size(need)}, but --memory is {resources.memory}"
    if resources.strict_memory:
        raise HieroError(f"{cause}; give --memory {_as_size(need)}, or use less text")
    log.warning("%s; going on, since --strict-memory is not given", cause)


def fitted(need: Need, resources: Resources) -> Resources:
    """Resources with no memory budget, but only the threads that a checked need has room for."""
    if resources.memory is None:
        return resources
    room = (resources.memory_bytes - need.fixed) // need.per_thread
    threads = max(min(room, resources.thread_count), 1)
    return replace(resources, threads=threads, memory=None, strict_memory=False)


def return_freed_memory() -> None:
    """Give freed memory back to the system, since the next stage may have no use for its pieces."""
    gc.collect()
    trim_heap()
