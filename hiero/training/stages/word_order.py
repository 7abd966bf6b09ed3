"""The stages that learn in what order words are translated: a reordering model, or orientations."""

from collections.abc import Iterator
from pathlib import Path

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.base.errors import log
from hiero.models.extraction.aligned import read_aligned
from hiero.models.word_order.orientations import write_orientations
from hiero.models.word_order.training import MIN_WORDS, MOST_WORDS, train_order_model
from hiero.training.config.schema import SystemConfig
from hiero.training.run import TrainingRun
from hiero.training.sizing import SystemSizes
from hiero.training.stages.align import AlignedSource
from hiero.training.stages.cache import Stage
from hiero.translation.model_folder.manifest import ORDER, ORIENTATIONS


def faults(config: SystemConfig) -> Iterator[str]:
    if "lexicalized" in config.features and not config.decode.distortion_limit:
        yield "the feature lexicalized judges jumps between phrases; set decode.distortion_limit"
    if config.decode.distortion_limit and config.matches_source_trees:
        yield f"the preset {config.extract.preset} follows the tree, and takes no distortion_limit"


def _has_order_model(config: SystemConfig) -> bool:
    return "reordering" in config.features and not config.extract.has_tree_rules


def needs(config: SystemConfig, sizes: SystemSizes) -> Iterator[tuple[str, Need]]:
    if _has_order_model(config):
        words = min(sizes.source, MOST_WORDS)
        yield ORDER, memory_needs.learning_order(sizes.source, words * config.takes_trees)
    if "lexicalized" in config.features:
        yield ORIENTATIONS, memory_needs.counting_orientations(sizes.words)


def _order_model(run: TrainingRun, config: SystemConfig, aligned: AlignedSource) -> Stage:
    corpus = aligned.source, aligned.links, aligned.trees if config.takes_trees else None
    inputs, threads = run.stages.digests(*corpus), run.resources.thread_count
    checkpoint = run.stages.checkpoint(ORDER, inputs)
    return run.stages.run(
        ORDER, inputs, lambda out: train_order_model(corpus, out / ORDER, checkpoint, threads)
    )


def _orientations(run: TrainingRun, config: SystemConfig, text: tuple[Path, Path, Path]) -> Stage:
    def make(out: Path) -> None:
        write_orientations(read_aligned(text, (None, None), config.extract), out / ORIENTATIONS)

    return run.stages.run(ORIENTATIONS, (run.stages.digests(*text), config.extract), make)


def order_models(
    run: TrainingRun, config: SystemConfig, corpus: Stage, aligned: AlignedSource
) -> dict[str, Path]:
    """Return the files of those that the config's features ask for, by role."""
    stages, words = {}, corpus.facts["source_words"]
    if _has_order_model(config) and words < MIN_WORDS:
        cause = "the reordering model is left out: it needs %s source words, and the corpus has %s"
        log.info(cause, f"{MIN_WORDS:,}", f"{words:,}")
    elif _has_order_model(config):
        stages[ORDER] = _order_model(run, config, aligned)
    if "lexicalized" in config.features:
        text = aligned.source, corpus.folder / "target", aligned.links
        stages[ORIENTATIONS] = _orientations(run, config, text)
    return {role: stage.folder / role for role, stage in stages.items()}
