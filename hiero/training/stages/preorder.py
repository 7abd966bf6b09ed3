"""The stage that puts the source side into target order, if the config asks for it."""

from collections.abc import Iterator
from pathlib import Path

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.base.files import write_lines
from hiero.base.settings import PreorderSettings
from hiero.models.preorder.learning import learn_preorder
from hiero.models.preorder.reordering import GERMAN, apply_preorder, load_reorderer, report
from hiero.text.corpus.links import format_links, read_links
from hiero.training.config.schema import SystemConfig
from hiero.training.run import TrainingRun
from hiero.training.sizing import SystemSizes
from hiero.training.stages.align import AlignedSource, links_of
from hiero.training.stages.cache import Stage, StageCache


def faults(config: SystemConfig) -> Iterator[str]:
    if config.preorder.method != "none" and not config.has_trees("source"):
        yield "preordering needs source_trees, or a source_parser"
    if config.preorder.target_trees and not config.has_trees("target"):
        yield "preorder.target_trees needs data.target_trees, or a target_parser"
    if config.preorder.method == GERMAN:
        load_reorderer(GERMAN, config.preorder.skip)


def needs(config: SystemConfig, sizes: SystemSizes) -> Iterator[tuple[str, Need]]:
    if config.preorder.method != "none":
        yield "preorder", memory_needs.preordering(sizes.parsed)


def _preorder(
    stages: StageCache, corpus: Stage, aligned: AlignedSource, settings: PreorderSettings
) -> Stage:
    source, links, trees = aligned.source, aligned.links, aligned.trees
    assert trees
    target_trees = aligned.target_trees if settings.target_trees else None
    anchors = corpus.optional("anchors")

    def make(out: Path) -> None:
        rules, skip = (GERMAN, settings.skip) if settings.method == GERMAN else (out / "rules", ())
        if rules != GERMAN:
            learn_preorder(trees, links, rules, settings=settings, target_trees=target_trees)
        results = list(apply_preorder(rules, trees, text=source, alignment=links, skip=skip))
        write_lines(out / "source", (" ".join(result.words) for result in results))
        write_lines(out / "trees", (result.tree for result in results))
        write_lines(out / "links", (format_links(result.links) for result in results))
        write_lines(out / "report", report(results))
        if anchors:
            moved = (
                [(result.permutation.index(i), j) for i, j in found]
                for result, found in zip(results, read_links(anchors).by_sentence(), strict=True)
            )
            write_lines(out / "anchors", map(format_links, moved))

    inputs = stages.digests(source, trees, links, target_trees, anchors), settings
    return stages.run("preorder", inputs, make)


def preordered_source(
    run: TrainingRun, config: SystemConfig, corpus: Stage, aligned: AlignedSource
) -> AlignedSource:
    if config.preorder.method == "none":
        return aligned
    moved = _preorder(run.stages, corpus, aligned, config.preorder)
    links = moved.folder / "links"
    if not config.data.alignment:  # aligners do better on text that is already in order
        links = links_of(run, config, moved, corpus.folder / "target")
    source, trees = moved.folder / "source", moved.folder / "trees"
    return AlignedSource(source, links, trees, aligned.target_trees, moved.optional("rules"))
