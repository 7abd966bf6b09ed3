"""Aligned text as the `extract` engine takes it, with the limits that settings give for it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hiero.base.errors import HieroError, warn_lines
from hiero.base.jit import Array
from hiero.base.lines import PathLike
from hiero.base.settings import ExtractSettings
from hiero.engines.extract import corpus as indexed
from hiero.engines.extract import smoothing
from hiero.engines.extract.chiang import occurrences, selection
from hiero.text.corpus.links import read_links
from hiero.text.corpus.parallel import Parallel, read_parallel
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.text.trees.constituents import constituents
from hiero.text.trees.treebank import read_treebank


class AlignedCorpus(NamedTuple):
    """An aligned corpus with its vocabularies and settings: all that decides a grammar."""

    corpus: indexed.Corpus
    words: tuple[Vocabulary, Vocabulary]
    limits: occurrences.Limits
    pruning: selection.Pruning
    smoothing: smoothing.Method
    log_syntax: bool

    @property
    def word_count(self) -> int:
        """The number of words on both sides together."""
        return len(self.corpus.source.tokens) + len(self.corpus.target.tokens)


def _subset(text: indexed.Text, wanted: Array) -> indexed.Text:
    """The text with the sentences that are not wanted made empty."""
    lengths = np.diff(text.offsets)
    offsets = np.concatenate([[0], np.cumsum(lengths * wanted)])
    return indexed.Text(text.words[np.repeat(wanted, lengths)], offsets)


class LinkedText(NamedTuple):
    """Both sides as ids, with their links. Pairs without links are empty, to keep the numbering."""

    sides: tuple[indexed.Text, indexed.Text]
    links: tuple[Array, Array]  # as `build_corpus` takes them


def read_linked_text(
    paths: tuple[PathLike, PathLike | None, PathLike], vocabularies: Sequence[Vocabulary]
) -> tuple[Parallel, LinkedText]:
    corpus, links = read_parallel(*paths[:2]), read_links(paths[2])
    name, sides = corpus.source_name, (corpus.source, corpus.target)
    source, target = (words.encode(side) for words, side in zip(vocabularies, sides, strict=True))
    links = links.checked(name, np.diff(source.offsets), np.diff(target.offsets))
    usable = np.bincount(links.sentences, minlength=links.size) > 0
    if not usable.any():
        raise HieroError(f"{links.name} holds no links, so there is nothing to extract")
    skipped = (np.flatnonzero(~usable) + 1).tolist()
    warn_lines(name, skipped, "pairs with an empty side or no links are skipped")
    source, target = _subset(source, usable), _subset(target, usable)
    if max(len(source.words), len(target.words)) >= 2**32:
        raise HieroError(f"{name} has over 4 billion words, which is more than can be extracted")
    keys = (source.offsets[links.sentences] + links.sources).astype(np.uint64) << np.uint64(32)
    keys |= (target.offsets[links.sentences] + links.targets).astype(np.uint64)
    del links
    keys.sort()
    keys = keys[np.concatenate([[True], keys[1:] != keys[:-1]])]
    positions = (keys >> np.uint64(32)).astype(np.uint32), keys.astype(np.uint32)
    return corpus, LinkedText((source, target), positions)


def _read_corpus(
    paths: tuple[PathLike, PathLike | None, PathLike],
    trees: Sequence[PathLike | None],
    vocabularies: Sequence[Vocabulary],
    settings: ExtractSettings,
) -> indexed.Corpus:
    lines, ((source, target), links) = read_linked_text(paths, vocabularies)
    name = lines.source_name
    source_nodes, target_nodes = (
        None if path is None else constituents(read_treebank(path, (name, len(side))), side)
        for path, side in zip(trees, (lines.source, lines.target), strict=True)
    )
    del lines
    max_phrase = settings.resolved(len(source.words)).max_phrase or 0
    return indexed.build_corpus(source, target, links, (source_nodes, target_nodes), max_phrase)


def read_aligned(
    paths: tuple[PathLike, PathLike | None, PathLike],
    trees: tuple[PathLike | None, PathLike | None],
    settings: ExtractSettings,
) -> AlignedCorpus:
    """Read a corpus for extraction. `paths` are the source, the target and the links."""
    words = Vocabulary(), Vocabulary()
    corpus = _read_corpus(paths, trees, words, settings)
    chosen = vars(settings.resolved(len(corpus.source.tokens)))
    limits = occurrences.Limits(*(chosen[name] for name in occurrences.Limits._fields))
    limits = limits._replace(max_symbols=min(limits.max_symbols, limits.max_phrase))
    pruning = selection.Pruning(
        chosen["min_count"],
        chosen["min_gapped_seen"],
        chosen["max_rules"] or 2**31,
        chosen["max_gapped_rules"],
    )
    log_syntax = settings.syntax_scale == "log"
    return AlignedCorpus(corpus, words, limits, pruning, chosen["smoothing"], log_syntax)
