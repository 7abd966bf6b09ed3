"""The stage that makes the translation memory."""

from collections.abc import Iterator
from pathlib import Path

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.base.progress import progress
from hiero.models.memory.building import write_memory
from hiero.training.config.schema import SystemConfig
from hiero.training.prepare.memory_entries import ENTRIES, read_entries
from hiero.training.run import TrainingRun
from hiero.training.sizing import SystemSizes
from hiero.training.stages.cache import Stage
from hiero.translation.model_folder.manifest import MEMORY, STYLES
from hiero.translation.model_folder.opening import open_codec


def needs(config: SystemConfig, sizes: SystemSizes) -> Iterator[tuple[str, Need]]:
    if config.model.memory:
        yield MEMORY, memory_needs.making_translation_memory(sizes.words)


def translation_memory(run: TrainingRun, config: SystemConfig, corpus: Stage) -> dict[str, Path]:
    """Return the memory's file by its role, or nothing if it is turned off."""
    if not config.model.memory:
        return {}

    def make(out: Path) -> None:
        codec = open_codec({role: corpus.folder / role for role in STYLES}, config.text)
        entries = progress(read_entries(corpus.folder / ENTRIES), "indexing the memory")
        write_memory(out / MEMORY, entries, codec)

    return {MEMORY: run.stages.run(MEMORY, corpus.folder.name, make).folder / MEMORY}
