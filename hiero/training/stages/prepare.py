"""The stage that cleans and tokenises the corpus."""

import os
from collections.abc import Iterator
from dataclasses import replace

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.base.errors import log
from hiero.formats.detection import format_by_name
from hiero.formats.registry import TEXT, TSV
from hiero.training.collection import require_pairs_of_files
from hiero.training.config.schema import SystemConfig
from hiero.training.inputs import with_languages
from hiero.training.prepare.memory_entries import ENTRIES, distinct_names
from hiero.training.prepare.preparation import prepare_corpus
from hiero.training.run import TrainingRun
from hiero.training.sizing import SystemSizes
from hiero.training.stages.cache import Stage


def _is_plain(path: str) -> bool:
    return format_by_name(path) in (TEXT, TSV) and not os.path.isdir(path)


def faults(config: SystemConfig) -> Iterator[str]:
    data, corpora = config.data, [*config.data.source, *config.data.corpus]
    require_pairs_of_files(data.source, data.target)
    if not corpora:
        yield "there is no corpus; give --corpus, --source and --target, or [data] in a config"
    if data.counts_lines and (len(corpora) > 1 or not all(map(_is_plain, corpora))):
        yield "links and trees count lines, so they need a corpus in one pair of plain files"


def needs(config: SystemConfig, sizes: SystemSizes) -> Iterator[tuple[str, Need]]:
    yield "prepare", memory_needs.preparing(sizes.words, sizes.parsed, not config.text.tokenized)


def prepared_corpus(run: TrainingRun, config: SystemConfig) -> tuple[Stage, SystemConfig]:
    """Return the stage, and the config with the languages that the corpus turns out to have."""
    data, text = config.data, config.text
    if text.split_compounds == "unknown":  # that leaves the corpus as it is
        text = replace(text, split_compounds="never")
    others = data.alignment, data.source_trees, data.target_trees
    groups = data.corpus, data.source, data.target, data.dictionary, others
    digests = [run.stages.digests(*group) for group in groups]
    names, as_phrases = (
        [*data.source, *data.corpus],
        bool(data.source_trees) and config.needs_phrases,
    )
    inputs = digests, distinct_names(names), text, data.has_dev_set, as_phrases, ENTRIES
    corpus = run.stages.run(
        "prepare", inputs, lambda out: prepare_corpus(out, data, text, as_phrases)
    )
    if any(languages := corpus.facts["languages"]) and not all(languages):
        side = "target" if languages[0] else "source"
        log.info("the files name no %s language; --%s-language can name it", side, side)
    return corpus, with_languages(config, languages)
