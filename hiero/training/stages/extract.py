"""The stage that makes the rules: an index to find them on demand, or a stored grammar."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.base.errors import HieroError
from hiero.base.lines import Lines, split_tokens
from hiero.models.extraction.aligned import read_aligned
from hiero.models.extraction.storing import write_grammar
from hiero.models.grammar.opening import import_grammar, open_grammar
from hiero.models.on_demand.building import index_corpus
from hiero.models.on_demand.origins import read_origins
from hiero.models.syntax.extraction import TreeFiles, require_trees, write_tree_grammar
from hiero.models.syntax.presets import preset_of
from hiero.training.config.defaults import with_rule_limits
from hiero.training.config.schema import SystemConfig
from hiero.training.run import TrainingRun
from hiero.training.sizing import SystemSizes
from hiero.training.stages.align import AlignedSource
from hiero.training.stages.cache import Stage
from hiero.translation.features.grammar_columns import SOFT_SYNTAX_SWITCHES


def faults(config: SystemConfig) -> Iterator[str]:
    data, settings = config.data, config.extract
    has_trees = config.has_trees("source"), config.has_trees("target")
    settings.check()
    if settings.has_tree_rules:
        require_trees(settings, has_trees, " or --{side}-parser")
    for switch in config.features:
        if switch == "constituents" and not has_trees[0]:
            yield f"the feature {switch} needs source_trees, or a source_parser"
        if switch not in (*SOFT_SYNTAX_SWITCHES, "constituents"):
            continue
        if not any(has_trees):
            yield f"the feature {switch} needs source_trees or target_trees, or a parser"
        if settings.has_tree_rules:
            yield f"soft syntax is for Hiero's rules, not for the preset {settings.preset}"
    if data.transfer_rules and not settings.has_tree_rules:
        yield "transfer_rules need a syntax-based preset, such as tree-to-string"


def check_files(config: SystemConfig) -> None:
    for written in config.data.transfer_rules:
        if open_grammar(written).traits.source_trees and not config.matches_source_trees:
            preset = config.extract.preset
            raise HieroError(f"{written} has source trees, but {preset} takes plain text")


def needs(config: SystemConfig, sizes: SystemSizes) -> Iterator[tuple[str, Need]]:
    if config.extract.has_tree_rules:
        yield (
            "extract",
            memory_needs.extracting_tree_rules(
                sizes.words, preset_of(config.extract).bytes_per_word
            ),
        )
    elif config.model.rules == "stored":
        yield "extract", memory_needs.extracting(sizes.words)
    else:
        # A larger corpus gets fewer rules a word, and cleaning may leave this one below that size.
        settings = config.extract.resolved(sizes.source * 4 // 5)
        yield "extract", memory_needs.indexing(sizes.words, settings.min_gapped_seen or 1)


def _extract(
    run: TrainingRun, config: SystemConfig, corpus: Stage, aligned: AlignedSource
) -> Stage:
    text = aligned.source, corpus.folder / "target", aligned.links
    target_trees = aligned.target_trees
    origins = corpus.folder / "origins"
    words = sum(len(split_tokens(line)) for line in Lines(aligned.source))
    settings = with_rule_limits(config.extract, words)

    def make(out: Path) -> dict[str, int]:
        if settings.has_tree_rules:
            files = TreeFiles(text, (aligned.trees, target_trees), out / "grammar")
            return {"rules": write_tree_grammar(files, settings, run.resources, is_planned=True)}
        read = read_aligned(text, (aligned.trees, target_trees), settings)
        if config.model.rules == "stored":
            return {"rules": write_grammar(read, out / "grammar", run.resources)}
        count = index_corpus(read, read_origins(origins), out / "grammar", run.resources)
        return {"rules": count}

    files = run.stages.digests(*text, aligned.trees, target_trees, origins)
    return run.stages.run("extract", (files, settings, config.model.rules), make)


def _with_transfer_rules(run: TrainingRun, grammar: Path, paths: tuple[str, ...]) -> Path:
    def make(out: Path) -> None:
        import_grammar([grammar, *paths], out / "grammar")

    if not paths:
        return grammar
    inputs = run.name_of(grammar), run.stages.digests(*paths)
    return run.stages.run("transfer", inputs, make).folder / "grammar"


def grammar(
    run: TrainingRun, config: SystemConfig, corpus: Stage, aligned: AlignedSource
) -> tuple[Path, dict[str, Any]]:
    """Return the file of the rules, with any that the user wrote, and the facts of extraction."""
    stage = _extract(run, config, corpus, aligned)
    return _with_transfer_rules(
        run, stage.folder / "grammar", config.data.transfer_rules
    ), stage.facts
