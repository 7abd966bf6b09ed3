"""The stage that learns the word lexicon."""

from collections.abc import Iterator
from pathlib import Path

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.models.lexicon.training import train_lexicon
from hiero.training.config.schema import SystemConfig
from hiero.training.run import TrainingRun
from hiero.training.sizing import SystemSizes
from hiero.training.stages.align import AlignedSource
from hiero.training.stages.cache import Stage
from hiero.translation.model_folder.manifest import LEXICON


def needs(config: SystemConfig, sizes: SystemSizes) -> Iterator[tuple[str, Need]]:
    if config.model.lexicon:
        yield LEXICON, memory_needs.learning_lexicon(sizes.words)


def word_lexicon(
    run: TrainingRun, config: SystemConfig, corpus: Stage, aligned: AlignedSource
) -> dict[str, Path]:
    """Return the lexicon's file by its role, or nothing if it is turned off."""
    if not config.model.lexicon:
        return {}
    texts, links = (aligned.source, corpus.folder / "target"), aligned.links
    inputs = run.stages.digests(*texts, links)
    stage = run.stages.run(LEXICON, inputs, lambda out: train_lexicon(texts, links, out / LEXICON))
    return {LEXICON: stage.folder / LEXICON}
