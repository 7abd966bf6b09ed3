"""The stages that align a prepared corpus, and preorder it if the config says so."""

from pathlib import Path
from typing import NamedTuple

from hiero.base.files import write_lines
from hiero.base.settings import AlignSettings, PreorderSettings, Resources
from hiero.models.preorder.learning import learn_preorder
from hiero.models.preorder.reordering import GERMAN, apply_preorder, report
from hiero.text.corpus.anchors import with_anchors
from hiero.text.corpus.links import format_links, read_links
from hiero.training.align.aligner import align_corpus
from hiero.training.config.schema import SystemConfig
from hiero.training.stages.cache import Stage, Stages


class Aligned(NamedTuple):
    """The source side that rules are extracted from."""

    source: Path
    links: Path
    trees: Path | None
    rules: Path | None = None  # for preordering, if any were learnt


def _align(
    stages: Stages, sides: Stage, target: Path, settings: AlignSettings, resources: Resources
) -> Path:
    """`sides` holds the source text, and for raw text its anchors."""
    source, anchors = sides.folder / "source", sides.optional("anchors")

    def make(out: Path) -> None:
        links = align_corpus(source, target, settings=settings, resources=resources)
        if anchors:
            links = list(map(with_anchors, links, read_links(anchors).by_sentence()))
        write_lines(out / "links", map(format_links, links))

    inputs = stages.digests(source, target, anchors), settings
    return stages.run("align", inputs, make).folder / "links"


def _preorder(stages: Stages, corpus: Stage, links: Path, settings: PreorderSettings) -> Stage:
    source, trees = corpus.folder / "source", corpus.folder / "source.trees"
    target_trees = corpus.folder / "target.trees" if settings.target_trees else None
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


def aligned_source(
    stages: Stages, config: SystemConfig, corpus: Stage, resources: Resources
) -> Aligned:
    target, given = corpus.folder / "target", corpus.optional("links")
    links = given or _align(stages, corpus, target, config.align, resources)
    if config.preorder.method == "none":
        return Aligned(corpus.folder / "source", links, corpus.optional("source.trees"))
    moved = _preorder(stages, corpus, links, config.preorder)
    # Aligners do better on text that is already in order, so own links are made again.
    links = (
        moved.folder / "links" if given else _align(stages, moved, target, config.align, resources)
    )
    return Aligned(moved.folder / "source", links, moved.folder / "trees", moved.optional("rules"))
