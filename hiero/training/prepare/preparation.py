"""The first stage: a user's corpus as clean tokens, with its links and trees kept in step."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hiero.base.errors import HieroError, log
from hiero.base.files import write_lines
from hiero.base.lines import split_tokens
from hiero.base.progress import progress
from hiero.base.settings import DataFiles, TextSettings
from hiero.formats.contents import Reading
from hiero.formats.terms import read_terms
from hiero.models.on_demand.origins import write_origins
from hiero.text.corpus.anchors import PlacedToken, find_anchors, with_anchors
from hiero.text.corpus.links import Link, format_links, read_links
from hiero.text.corpus.parallel import Parallel
from hiero.text.parsers.fitting import ParserInput, parser_inputs
from hiero.text.raw.raw_text import RawText
from hiero.text.raw.style import Style, write_style
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.compounds import CompoundSplitter, write_counts
from hiero.text.segments.parsed import typed_trees, use_tokens
from hiero.text.segments.segment import MAX_LINE_WORDS, UNMATCHED, Segment
from hiero.text.trees.tree import Tree, tree_line
from hiero.text.trees.treebank import read_treebank
from hiero.training.collection import Collection, read_collection, read_line_by_line
from hiero.training.prepare.cleaning import hold_out, usable_pairs
from hiero.training.prepare.corpus_cutting import WordParts, cut_corpus
from hiero.training.prepare.memory_entries import ENTRIES, write_entries
from hiero.training.prepare.splitting_learning import learn_splittings
from hiero.training.prepare.style_learning import learn_style
from hiero.translation.model_folder.manifest import COUNTS, STYLES, WORD_PARTS

_LONGEST_ENTRY = 5  # source words; a longer one is aligned like a sentence


@dataclass
class _Side:
    """One side of the corpus. All but `held_out_trees` have an entry for each pair that is kept."""

    is_raw: bool
    typed: list[list[ParserInput]] | None  # None unless the side has a parser
    words: list[list[str]] = field(default_factory=list)
    verbatim: list[list[PlacedToken]] = field(default_factory=list)
    trees: list[Tree | None] = field(default_factory=list)  # empty if none were given
    held_out_trees: list[str] = field(default_factory=list)

    def add(self, segment: Segment) -> None:
        tokens = segment.tokens
        self.words.append([sys.intern(token.word) for token in tokens])  # this saves most memory
        self.verbatim.append([placed for placed in enumerate(tokens) if placed[1].verbatim])
        if self.typed is not None:
            self.typed.append(parser_inputs(segment, self.is_raw))


def _length(segment: Segment) -> int:
    return MAX_LINE_WORDS if segment.too_long else len(segment.tokens)


def _lengths(corpus: Parallel, first_pass: RawText | None) -> list[tuple[int, int]]:
    pairs = progress(zip(corpus.source, corpus.target, strict=True), "cleaning", len(corpus.source))
    if first_pass is None:
        return [(len(split_tokens(source)), len(split_tokens(target))) for source, target in pairs]
    return [
        (_length(first_pass.source.as_typed(source)), _length(first_pass.target.as_typed(target)))
        for source, target in pairs
    ]


def _learn_codec(
    folder: Path, corpus: Parallel, kept: list[int], first_pass: RawText, settings: TextSettings
) -> RawText:
    sources, targets = (
        progress([lines[index] for index in kept], "learning spaces and case")
        for lines in (corpus.source, corpus.target)
    )
    source = learn_style(first_pass.source, sources, with_spacing=False)
    target = learn_style(first_pass.target, targets, with_spacing=True)
    for role, style in zip(STYLES, (source, target), strict=True):
        write_style(folder / role, style)
    return RawText(source, target, settings)


class _Syntax(NamedTuple):
    """Where a side's trees come from. A file comes before a parser."""

    trees: str | None
    parser: str | None
    as_phrases: bool = False  # see `Treebank`


def _read_side(
    codec: TextCodec,
    segment: Callable[[str], Segment],
    text: tuple[str, list[str]],
    syntax: _Syntax,
    chosen: tuple[list[int], list[int]],
) -> _Side:
    """Tokenise one side of the corpus, and match its trees to it.

    `text` is a name and lines. `chosen` are the pairs that are kept, and those held out.
    """
    (name, lines), (kept, held_out), trees = text, chosen, syntax.trees
    side = _Side(codec.is_raw, [] if syntax.parser and not trees else None)
    codec.check_sample(name, lines)
    segments: Iterable[Segment] = (segment(lines[index]) for index in progress(kept, "tokenising"))
    if trees is not None:
        every = list(map(segment, progress(lines, "tokenising")))
        bank = read_treebank(trees, (name, len(lines)), syntax.as_phrases)
        parses = list(typed_trees(codec, every, bank))
        side.held_out_trees = [tree_line(parses[index]) for index in held_out]
        segments, side.trees = [every[index] for index in kept], [parses[index] for index in kept]
        for one, tree in zip(segments, side.trees, strict=True):
            if tree is not None:
                use_tokens(codec, one, tree)
    for one in segments:
        side.add(one)
    return side


def _anchors(source: _Side, target: _Side) -> list[list[Link]]:
    """Each pair's anchors. Its other verbatim tokens become UNMATCHED."""
    anchors = list(map(find_anchors, source.verbatim, target.verbatim))
    for end, side in enumerate((source, target)):
        for words, verbatim, found in zip(side.words, side.verbatim, anchors, strict=True):
            for position in {placed[0] for placed in verbatim} - {link[end] for link in found}:
                words[position] = UNMATCHED
    return anchors


def _add_entries(side: _Side, segments: Iterable[Segment]) -> None:
    for segment in segments:
        side.add(segment)
        side.trees += [None] * bool(side.trees)


def _whole_entry(source: list[str], target: list[str], anchors: list[Link]) -> list[Link]:
    """Links that make a short entry of a dictionary one rule, however rare its words are."""
    if len(source) > _LONGEST_ENTRY:
        return anchors
    every = [(i, j) for i in range(len(source)) for j in range(len(target))]
    return with_anchors(every, anchors)


def _read_dictionary(
    paths: Sequence[str], codec: TextCodec, settings: TextSettings
) -> list[tuple[Segment, Segment]]:
    entries, limit = [], settings.max_length
    for path in paths:
        terms = read_terms([path], settings.languages, settings.columns)
        found = [(codec.segment(f), codec.target_segment(e)) for f, e in terms]
        usable = [pair for pair in found if all(0 < _length(side) <= limit for side in pair)]
        if skipped := len(found) - len(usable):
            log.warning(
                "%s: %d entries without a word, or over %d words, are dropped", path, skipped, limit
            )
        entries += usable
    return entries


def _split_words(side: _Side, parts: Iterable[WordParts], links: list[list[Link]]) -> None:
    """Replace a side's words by their parts. Each part takes the links of the whole."""
    for pair, groups in enumerate(parts):
        side.words[pair] = list(chain.from_iterable(groups))
        if side.trees and (tree := side.trees[pair]):
            tree.replace_words(groups)
        if side.typed is not None:
            sizes = map(len, groups)
            for _, starts in side.typed[pair]:
                starts[:] = np.repeat(starts, list(islice(sizes, len(starts)))).tolist()
        if links:
            starts = [0, *accumulate(map(len, groups))]
            links[pair] = sorted(
                (part, j) for i, j in links[pair] for part in range(starts[i], starts[i + 1])
            )


def _write_side(folder: Path, name: str, side: _Side) -> None:
    write_lines(folder / name, map(" ".join, side.words))
    for words, tree in zip(side.words, side.trees, strict=False):
        if tree and UNMATCHED in words:
            tree.replace_words([[word] for word in words])
    if side.typed is not None:
        write_lines(folder / f"{name}.typed", map(json.dumps, side.typed))
    if side.trees:
        write_lines(folder / f"{name}.trees", map(tree_line, side.trees))


def _write_dev_set(folder: Path, corpus: Parallel, held_out: list[int], trees: list[str]) -> None:
    """Write the held-out pairs as the dev set that a user would have given."""
    write_lines(folder / "dev.source", [corpus.source[index] for index in held_out])
    write_lines(folder / "dev.target", [corpus.target[index] for index in held_out])
    if trees:
        write_lines(folder / "dev.trees", trees)


def _given_links(
    path: str, name: str, lengths: Sequence[tuple[int, int]], kept: list[int]
) -> list[list[Link]]:
    links = read_links(path).checked(name, (one[0] for one in lengths), (one[1] for one in lengths))
    wanted = set(kept)
    return [found for index, found in enumerate(links.by_sentence()) if index in wanted]


def _read(data: DataFiles, settings: TextSettings) -> Collection:
    reading = Reading(settings.languages, settings.columns)
    if data.counts_lines:
        (source,), target = data.source or data.corpus, next(iter(data.target), None)
        return read_line_by_line(source, target, reading)
    return read_collection(data.corpus, data.source, data.target, reading)


def prepare_corpus(
    folder: Path, data: DataFiles, settings: TextSettings, as_phrases: bool
) -> dict[str, Any]:
    """Write a prepared corpus. `as_phrases` is for the source's trees: see `Treebank`."""
    files = _read(data, settings)
    corpus, (source_language, target_language) = files.text, files.languages
    settings = replace(settings, source_language=source_language, target_language=target_language)
    name, first_pass = corpus.source_name, None
    if not settings.tokenized:
        source_style, target_style = map(Style, learn_splittings(corpus))
        first_pass = RawText(source_style, target_style, settings)
    lengths = _lengths(corpus, first_pass)
    usable = usable_pairs(files, lengths, settings)
    dropped, usable = len(lengths) - len(usable), usable[: settings.max_pairs]
    if len(usable) < (1 if data.has_dev_set else 2):
        raise HieroError(f"{name} has {len(usable)} usable sentence pairs, too few to train on")
    chosen = kept, held_out = (
        (usable, []) if data.has_dev_set else hold_out(name, corpus.source, usable)
    )
    links = _given_links(data.alignment, name, lengths, kept) if data.alignment else []

    codec = _learn_codec(folder, corpus, kept, first_pass, settings) if first_pass else TextCodec()
    syntax = _Syntax(data.source_trees, settings.source_parser, as_phrases)
    source = _read_side(codec, codec.segment, (name, corpus.source), syntax, chosen)
    target_text = corpus.target_name, corpus.target
    syntax = _Syntax(data.target_trees, settings.target_parser)
    target = _read_side(codec, codec.target_segment, target_text, syntax, chosen)
    entries = _read_dictionary(data.dictionary, codec, settings)
    _add_entries(source, (entry[0] for entry in entries))
    _add_entries(target, (entry[1] for entry in entries))
    if codec.is_raw or entries:
        anchors = _anchors(source, target)
        added = (column[len(kept) :] for column in (source.words, target.words, anchors))
        links = [*(links or anchors[: len(kept)]), *map(_whole_entry, *added)]
    counts = Counter(chain.from_iterable(source.words))
    if settings.split_compounds == "always":
        split = CompoundSplitter(counts).split
        _split_words(source, (list(map(split, words)) for words in source.words), links)
    elif source.is_raw and not (source.trees or source.typed):
        parts = cut_corpus(source.words, counts, target.words, settings, folder / WORD_PARTS)
        _split_words(source, parts, links)

    write_entries(folder / ENTRIES, files, set(kept))
    write_counts(folder / COUNTS, counts)
    write_origins(folder / "origins", files.names, [files.places[at] for at in kept], len(entries))
    _write_side(folder, "source", source)
    _write_side(folder, "target", target)
    if links:
        write_lines(folder / ("links" if data.alignment else "anchors"), map(format_links, links))
    if held_out:
        _write_dev_set(folder, corpus, held_out, source.held_out_trees)
    return {
        "languages": files.languages,
        "pairs": len(kept),
        "dropped": dropped,
        "dictionary_entries": len(entries),
        "source_words": counts.total(),
        "target_words": sum(map(len, target.words)),
    }
