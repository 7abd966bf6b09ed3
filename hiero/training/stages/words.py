"""The stage that learns what new words are guessed from: a word table, and a letter model."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.base.errors import without_notes
from hiero.models.words.learning import learn_word_table
from hiero.models.words.letter_learning import train_letter_model
from hiero.models.words.linking import read_linked_corpus
from hiero.training.config.schema import SystemConfig
from hiero.training.run import TrainingRun
from hiero.training.sizing import SystemSizes
from hiero.training.stages.align import AlignedSource
from hiero.training.stages.cache import Stage
from hiero.translation.model_folder.manifest import LETTER_LM, LETTERS, WORD_PARTS, WORDS


def needs(config: SystemConfig, sizes: SystemSizes) -> Iterator[tuple[str, Need]]:
    if config.model.guesses:
        yield WORDS, memory_needs.learning_words(sizes.words)


def word_models(
    run: TrainingRun,
    config: SystemConfig,
    corpus: Stage,
    source: AlignedSource,
    target_texts: Sequence[Path],
) -> dict[str, Path]:
    """Return the files by their roles. The first of `target_texts` is the corpus's own."""
    if not config.model.guesses:
        return {}
    is_cut = corpus.optional(WORD_PARTS) is not None

    def make(out: Path) -> dict[str, int]:
        with without_notes():  # extraction has given them
            linked = read_linked_corpus((source.source, target_texts[0], source.links), is_cut)
        if names := learn_word_table(linked, target_texts, out / WORDS):
            train_letter_model(names, out / LETTERS, out / LETTER_LM)
        return {"transliterations": len(names)}

    stage = run.stages.run(
        WORDS, run.stages.digests(source.source, source.links, *target_texts), make
    )
    return {role: path for role in (WORDS, LETTERS, LETTER_LM) if (path := stage.optional(role))}
