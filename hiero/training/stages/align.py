"""The stage that aligns the words of a prepared corpus."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.base.files import write_lines
from hiero.text.corpus.anchors import with_anchors
from hiero.text.corpus.links import format_links, read_links
from hiero.training.align.aligner import align_corpus
from hiero.training.config.schema import SystemConfig
from hiero.training.run import TrainingRun
from hiero.training.sizing import SystemSizes
from hiero.training.stages.cache import Stage
from hiero.training.stages.parse import CorpusTrees
from hiero.translation.model_folder.manifest import WORD_PARTS

_VOTES_FOR_PARTS = 3  # many parts mean nothing by themselves, and are best left without a link


class AlignedSource(NamedTuple):
    """The source side that rules are extracted from, with its links, and both sides' trees."""

    source: Path
    links: Path
    trees: Path | None
    target_trees: Path | None
    rules: Path | None = None  # for preordering, if any were learnt


def faults(config: SystemConfig) -> Iterator[str]:
    if config.data.alignment and not config.text.tokenized:
        yield "links count tokens, so a given alignment needs --tokenized"


def needs(config: SystemConfig, sizes: SystemSizes) -> Iterator[tuple[str, Need]]:
    if not config.data.alignment:
        yield "align", memory_needs.aligning(sizes.words, config.align)


def links_of(run: TrainingRun, config: SystemConfig, sides: Stage, target: Path) -> Path:
    """Align the source text that `sides` holds, keeping its anchors if it is raw."""
    source, anchors = sides.folder / "source", sides.optional("anchors")
    stages, settings, resources = run.stages, config.align, run.resources_for("align")
    if sides.optional(WORD_PARTS) and not settings.votes:
        settings = replace(settings, votes=_VOTES_FOR_PARTS)

    def make(out: Path) -> None:
        links = align_corpus(source, target, settings=settings, resources=resources)
        if anchors:
            links = list(map(with_anchors, links, read_links(anchors).by_sentence()))
        write_lines(out / "links", map(format_links, links))

    inputs = stages.digests(source, target, anchors), settings
    return stages.run("align", inputs, make).folder / "links"


def aligned_source(
    run: TrainingRun, config: SystemConfig, corpus: Stage, trees: CorpusTrees
) -> AlignedSource:
    links = corpus.optional("links") or links_of(run, config, corpus, corpus.folder / "target")
    return AlignedSource(corpus.folder / "source", links, *trees)
