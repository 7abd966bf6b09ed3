"""The stages that make a system's language models."""

from collections.abc import Iterator
from pathlib import Path

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.base.files import write_lines
from hiero.base.progress import progress
from hiero.models.lm.loading import copy_lm
from hiero.models.lm.training import estimate_class_lm, estimate_word_lm
from hiero.training.collection import lines_of_text
from hiero.training.config.schema import SystemConfig
from hiero.training.run import TrainingRun
from hiero.training.sizing import SystemSizes
from hiero.training.stages.cache import Stage, StageCache
from hiero.translation.model_folder.manifest import STYLES
from hiero.translation.model_folder.opening import open_codec


def _monolingual(stages: StageCache, config: SystemConfig, corpus: Stage) -> Path:
    """More target text, in the form that the prepared corpus has."""

    def make(out: Path) -> None:
        codec = open_codec({role: corpus.folder / role for role in STYLES}, config.text)
        lines = (line for path in config.data.monolingual for line in lines_of_text(path))
        words = filter(None, map(codec.target_words, progress(lines, "tokenising")))
        write_lines(out / "text", map(" ".join, words))

    inputs = stages.digests(*config.data.monolingual, corpus.optional(STYLES[1])), config.text
    return stages.run("monolingual", inputs, make).folder / "text"


def target_texts(run: TrainingRun, config: SystemConfig, corpus: Stage) -> list[Path]:
    """List the corpus's target side, and then any more text in that language."""
    more = [_monolingual(run.stages, config, corpus)] if config.data.monolingual else []
    return [corpus.folder / "target", *more]


def language_models(run: TrainingRun, config: SystemConfig, texts: list[Path]) -> dict[str, Path]:
    """Return the models' files, by their roles in a manifest."""
    stages, given, settings = run.stages, config.data.lm, config.lm
    if given:
        inputs = stages.digests(given), config.text.encoding
        words = stages.run("lm", inputs, lambda out: copy_lm(given, out / "lm"))
    else:
        words = stages.run(
            "lm",
            (stages.digests(*texts), settings.order),
            lambda out: estimate_word_lm(texts, out / "lm", settings),
        )
    if not settings.classes:
        return {"lm": words.folder / "lm"}
    classes = stages.run(
        "classes",
        (stages.digests(*texts), settings.classes, settings.class_order),
        lambda out: estimate_class_lm(texts, out / "lm", out / "classes", settings),
    ).folder
    return {"lm": words.folder / "lm", "class_lm": classes / "lm", "classes": classes / "classes"}


def needs(config: SystemConfig, sizes: SystemSizes) -> Iterator[tuple[str, Need]]:
    words = sizes.target + sizes.monolingual
    if not config.data.lm:
        yield "lm", memory_needs.estimating_lm(words, config.lm.order)
    if config.lm.classes:
        yield "classes", memory_needs.estimating_lm(words, config.lm.class_order)
