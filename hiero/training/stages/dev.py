"""A system's dev set: given as lines, read from a corpus's kind of file, or held out."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hiero.base.errors import HieroError
from hiero.base.files import write_lines
from hiero.base.lines import Lines
from hiero.base.settings import DataFiles
from hiero.formats.contents import Reading
from hiero.text.corpus.dev_set import DevFiles, read_dev_set
from hiero.training.collection import are_documents, read_collection
from hiero.training.config.schema import SystemConfig
from hiero.training.run import TrainingRun
from hiero.training.stages.cache import Stage


def _write_pairs(folder: Path, paths: list[str], targets: Sequence[str], reading: Reading) -> None:
    text = read_collection((), paths, targets, reading).text
    pairs = [pair for pair in zip(text.source, text.target, strict=True) if all(pair)]
    if not pairs:
        raise HieroError(f"{paths[0]}: a dev set needs a sentence and a reference")
    write_lines(folder / "dev.source", (source for source, _ in pairs))
    write_lines(folder / "dev.target", (target for _, target in pairs))


def _is_document(data: DataFiles) -> bool:
    sides = [data.dev_source or "", *data.dev_target]
    return bool(data.dev_target) and are_documents(*map(Lines, sides))


def dev_files(run: TrainingRun, config: SystemConfig, corpus: Stage) -> DevFiles:
    data, has_trees = config.data, config.takes_trees
    is_given = data.dev_target or (has_trees and data.dev_trees)
    if data.dev_source and is_given and not _is_document(data):
        return DevFiles(data.dev_source, data.dev_target, data.dev_trees if has_trees else None)
    holder = corpus
    if data.has_dev_set:
        paths = [data.dev_source] if data.dev_source else list(data.dev_corpus)
        reading = Reading(config.text.languages, config.text.columns)
        inputs = run.stages.digests(*paths, *data.dev_target), reading, config.text.encoding
        holder = run.stages.run(
            "dev", inputs, lambda out: _write_pairs(out, paths, data.dev_target, reading)
        )
    trees = holder.optional("dev.trees") if has_trees else None
    return DevFiles(holder.folder / "dev.source", [holder.folder / "dev.target"], trees)


def faults(config: SystemConfig) -> Iterator[str]:
    data, reader = config.data, f"the preset {config.extract.preset}"
    reader = reader if config.matches_source_trees else "preordering"
    reader = "the feature constituents" if "constituents" in config.features else reader
    lacks_parser = config.takes_trees and not config.text.source_parser
    if data.dev_corpus and data.dev_source:
        yield "give either dev_corpus or dev_source"
    if lacks_parser and data.dev_corpus:
        yield f"{reader} needs dev_source and dev_trees, not dev_corpus"
    if data.dev_target and not data.dev_source:
        yield "dev_target needs dev_source"
    if lacks_parser and data.dev_source and not data.dev_trees:
        yield f"{reader} needs dev_trees for dev_source, or a source_parser"


def check_files(config: SystemConfig) -> None:
    if config.data.dev_target and not _is_document(config.data):
        read_dev_set(config.data.dev_source or "", config.data.dev_target)
