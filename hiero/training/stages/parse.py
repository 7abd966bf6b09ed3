"""The stage that parses a side of the corpus, where the config gives a parser and no trees."""

import json
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.base.files import write_lines
from hiero.base.lines import Lines, split_tokens
from hiero.base.progress import progress
from hiero.text.parsers.fitting import ParserInput, fitted_trees
from hiero.text.parsers.opening import open_parser
from hiero.text.trees.tree import tree_line
from hiero.training.config.schema import SystemConfig
from hiero.training.run import TrainingRun
from hiero.training.sizing import SystemSizes
from hiero.training.stages.cache import Stage

_BATCH = 256  # lines


class CorpusTrees(NamedTuple):
    source: Path | None
    target: Path | None


def check_parsers(config: SystemConfig) -> None:
    for side in filter(config.parses, CorpusTrees._fields):
        open_parser(getattr(config.text, f"{side}_parser"))
    if config.takes_trees and config.text.source_parser:
        open_parser(config.text.source_parser)


def with_parsers(config: SystemConfig, need: Need) -> Need:
    for _ in filter(None, {config.text.source_parser, config.text.target_parser}):
        need = memory_needs.beside_parser(need)
    return need


def needs(config: SystemConfig, sizes: SystemSizes) -> Iterator[tuple[str, Need]]:
    if config.text.source_parser or config.text.target_parser:
        yield "parse", memory_needs.parsing(sizes.words)


def _trees(run: TrainingRun, config: SystemConfig, corpus: Stage, side: str) -> Path | None:
    if not config.parses(side):
        return corpus.optional(f"{side}.trees")
    parser = open_parser(getattr(config.text, f"{side}_parser"))
    typed, tokens = corpus.folder / f"{side}.typed", corpus.folder / side

    def make(out: Path) -> None:
        sentences = ([ParserInput(*one) for one in json.loads(line)] for line in Lines(typed))
        lines = zip(sentences, map(split_tokens, Lines(tokens)), strict=True)
        total = corpus.facts["pairs"] + corpus.facts["dictionary_entries"]
        waiting = iter(progress(lines, f"parsing the {side}", total))
        groups = iter(lambda: list(islice(waiting, _BATCH)), [])
        trees = chain.from_iterable(fitted_trees(parser, group) for group in groups)
        write_lines(out / "trees", map(tree_line, trees))

    inputs = run.stages.digests(typed, tokens), parser.version
    return run.stages.run("parse", inputs, make).folder / "trees"


def corpus_trees(run: TrainingRun, config: SystemConfig, corpus: Stage) -> CorpusTrees:
    """Return each side's trees: those that were given, or else its parser's if they are needed."""
    return CorpusTrees(*(_trees(run, config, corpus, side) for side in CorpusTrees._fields))
