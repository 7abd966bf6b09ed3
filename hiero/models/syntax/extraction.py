"""From parsed text to a stored grammar of syntax-based rules."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hiero.base import memory_needs
from hiero.base.budget import check_needs, return_freed_memory
from hiero.base.errors import HieroError
from hiero.base.files import atomic_file, refuse_to_overwrite, write_lines
from hiero.base.jit import Array
from hiero.base.lines import Lines, PathLike, split_tokens
from hiero.base.settings import ExtractSettings, Resources
from hiero.engines.extract import corpus as indexed
from hiero.engines.extract.trees import (
    filtering,
    fragment_counting,
    fragment_scoring,
    fragment_shapes,
    frontier,
    room,
    tree_corpus,
)
from hiero.models.extraction.aligned import read_linked_text
from hiero.models.grammar.layout import GrammarTraits
from hiero.models.grammar.table import RuleTable
from hiero.models.grammar.writer import GrammarWriter
from hiero.models.syntax import dependency_targets
from hiero.models.syntax.channel_learning import learn_channel
from hiero.models.syntax.order_counting import order_entries
from hiero.models.syntax.parsed_text import ParsedText, Vocabularies, form_of, read_trees
from hiero.models.syntax.presets import OF_PLAIN_FRAGMENTS, UNLIMITED, TreePreset, preset_of
from hiero.models.syntax.tree_alignment import align_trees
from hiero.models.syntax.tree_tables import are_leaves
from hiero.text.corpus.parallel import read_parallel
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.text.trees.reshaping import ELEMENTARY_FORMS, FLAT_DEPENDENCIES
from hiero.text.trees.shapes import CLOSE

_OPEN_SHARE = 0.03  # of the words seen once, for their tag to be one that unknown words get
_UNARY_ROUNDS = 2
_REPORT = re.compile(rb"Reorder: |Nodes with one number").match
# The settings of one or two presets, with those presets.
_OWN_SETTINGS = {
    "simplified": ("yamada-knight", "tree-to-tree", "treelet", "path"),
    "flatten": ("yamada-knight",),
    "dependencies": ("tree-to-tree",),
    "max_little": ("tree-to-tree",),
    "em_rounds": ("yamada-knight", "tree-to-tree"),
}


class TreeFiles(NamedTuple):
    text: tuple[PathLike, PathLike | None, PathLike | None]  # the source, the target and the links
    trees: tuple[PathLike | None, PathLike | None]
    output: PathLike
    filters: Sequence[PathLike] = ()
    report: PathLike | None = None


def require_trees(settings: ExtractSettings, trees: Sequence[object], or_else: str = "") -> None:
    """Refuse a preset without its trees. `or_else` names another way to get a `{side}`'s."""
    preset, name = preset_of(settings), settings.preset
    for side, is_needed, path in zip(("source", "target"), preset.needs, trees, strict=True):
        if is_needed and not path:
            flags = f"--{side}-trees{or_else.format(side=side)}"
            raise HieroError(f"the preset {name} needs {flags}")
    for setting, owners in _OWN_SETTINGS.items():
        if getattr(settings, setting) and name not in owners:
            raise HieroError(f"{setting} is for {', '.join(owners)}, and not for the preset {name}")
    if (preset.form or settings.dependencies) and settings.binarize:
        kind = "adjuncts" if preset.form == "adjoining" else "dependencies"
        raise HieroError(f"the preset {name} uses {kind}, which take no binarize")
    given = [setting for setting in OF_PLAIN_FRAGMENTS if getattr(settings, setting)]
    if preset.form in ELEMENTARY_FORMS and given:
        raise HieroError(f"the preset {name} takes no {given[0]}; max_parts limits its rules")
    if preset.trees == "both" and settings.loose:
        raise HieroError("in tree-to-tree rules the target tree places unaligned words, not loose")


def _limits(preset: TreePreset, chosen: Mapping[str, Any]) -> fragment_shapes.TreeLimits:
    side = tree_corpus.TARGET if preset.trees == "target" else tree_corpus.SOURCE
    names = "max_parts", "max_nodes", "max_depth", "max_size", "max_scope", "loose"
    return fragment_shapes.TreeLimits(
        side=side,
        max_phrase=0 if preset.form else chosen["max_phrase"],
        max_words=chosen["max_phrase"],
        max_backoff=chosen["backoff"],
        dependencies=preset.dependencies,
        **{name: chosen[name] for name in names},
    )


def _open_labels(corpus: tree_corpus.ParsedCorpus) -> list[int]:
    """The tags that unknown words may have: the frequent ones among the words seen once."""
    nodes, words = corpus.trees[tree_corpus.TARGET].nodes, corpus.text.target.tokens["word"]
    leaves = nodes[are_leaves(nodes)]
    counts = np.bincount(leaves["label"][np.bincount(words)[words[leaves["start"]]] == 1])
    return np.flatnonzero(counts >= _OPEN_SHARE * counts.sum()).tolist()


def read_parsed(
    files: TreeFiles, preset: TreePreset, chosen: Mapping[str, Any]
) -> tuple[ParsedText, tuple[Array, Array] | None]:
    """Read the text with its trees, and its links unless EM will find those."""
    (source, target, alignment), words = (
        files.text,
        Vocabularies(Vocabulary({CLOSE: 0}), Vocabulary(), Vocabulary(X=0)),
    )
    if preset.learns_by_em or alignment is None:
        lines, links = read_parallel(source, target), None
        sides = words.source.encode(lines.source), words.target.encode(lines.target)
    else:
        lines, (sides, links) = read_linked_text((source, target, alignment), words[:2])
    paths = [
        path if is_used else None for path, is_used in zip(files.trees, preset.uses, strict=True)
    ]
    return read_trees((lines, sides), paths, (preset, chosen), words), links


def _cut(
    text: ParsedText,
    links: tuple[Array, Array],
    cuts: Array | None,
    preset: TreePreset,
    chosen: Mapping[str, Any],
) -> tuple[tree_corpus.ParsedCorpus, Array]:
    """Put the corpus together, with the target side that the preset has, and find its frontier."""
    plain = indexed.build_corpus(*text.sides, links, (None, None), 0)
    corpus, (source, target) = tree_corpus.parsed_corpus(plain, links, text.trees), text.trees
    labels = text.vocabularies.labels
    if form_of(preset, chosen) in FLAT_DEPENDENCIES:
        target = (
            dependency_targets.without_tags(target, labels)
            if len(target.nodes)
            else dependency_targets.projected(corpus, labels)
        )
        corpus = corpus._replace(trees=(source, target))
    if cuts is None:
        cuts = frontier.find_frontier(corpus, _limits(preset, chosen).side, preset.unary)
    if preset.form == "paths":
        corpus = corpus._replace(
            trees=(source, dependency_targets.shared_words(corpus, text.vocabularies))
        )
    return corpus, cuts


def _text_filter(paths: Sequence[PathLike], symbols: Vocabulary) -> filtering.TextFilter:
    """Index some texts. In a line of brackets, a word is what stands before the closing ones."""
    lines = (
        line + " " + line.replace(")", " ") if line.startswith("(") else line
        for path in paths
        for line in Lines(path)
    )
    ids = [[symbols.get(word, -1) for word in split_tokens(line)] for line in lines]
    text = indexed.Text(
        np.array([one for own in ids for one in own], np.int32), np.cumsum([0, *map(len, ids)])
    )
    return filtering.text_filter(text, np.array([" " not in symbol for symbol in symbols]))


def _room(words: int, preset: TreePreset, output: PathLike, resources: Resources) -> room.Room:
    """Choose in how many shares to work, so that one fits what the budget leaves."""
    need = memory_needs.extracting_tree_rules(words, preset.bytes_per_word)
    spare = max(resources.memory_bytes - need.fixed, need.per_thread)
    folder = resources.work_dir or str(Path(output).absolute().parent)
    return room.Room(max(math.ceil(preset.bytes_per_word * words / spare), 1), folder)


def write_tree_grammar(
    files: TreeFiles, settings: ExtractSettings, resources: Resources, is_planned: bool = False
) -> int:
    """Extract syntax-based rules into a stored grammar, and return their number.

    With `is_planned`, the caller has checked the memory budget.
    """
    require_trees(settings, files.trees)
    if files.report:
        refuse_to_overwrite(files.report, "a report of EM", _REPORT)
    preset = preset_of(settings)
    chosen = preset.resolved(vars(settings))
    (text, links), cuts = read_parsed(files, preset, chosen), None
    words = sum(len(side.words) for side in text.sides)
    if not is_planned:
        check_needs(
            {"extract": memory_needs.extracting_tree_rules(words, preset.bytes_per_word)}, resources
        )
    if links is None:
        learn = learn_channel if preset.trees == "target" else align_trees
        links, cuts, report = learn(text, chosen, resources.thread_count)
        if files.report:
            write_lines(files.report, report)
        del report
    corpus, cuts = _cut(text, links, cuts, preset, chosen)
    return_freed_memory()

    limits, space = _limits(preset, chosen), _room(words, preset, files.output, resources)
    found = fragment_counting.list_fragments(corpus, limits, cuts, preset.lister, space)
    if not len(found.entries):
        raise HieroError(
            f"{files.text[2] or text.name}: these links and trees give no rule within the limits"
        )
    rules = fragment_counting.count_rules(found, space)
    pruning = chosen["min_count"], chosen["max_rules"] or UNLIMITED
    kept = fragment_scoring.pruned(rules, limits.side, pruning, space)
    if files.filters:
        wanted = _text_filter(files.filters, text.vocabularies.source)
        kept = kept[fragment_scoring.matching(found, rules["example"][kept], wanted)]
    if not len(kept):
        raise HieroError(f"{text.name}: no rule is left by the filter and the least count")
    scores = fragment_scoring.RuleScores(rules, chosen["smoothing"], space)

    names = (*fragment_scoring.FEATURES, *[fragment_scoring.EM_FEATURE] * preset.learns_by_em)
    has_shapes = len(corpus.trees[tree_corpus.TARGET].nodes) > 0
    with atomic_file(files.output) as file, GrammarWriter(file, space.folder) as writer:
        for block in fragment_scoring.sorted_blocks(found, scores, kept, names, space):
            writer.add(
                block.rules,
                block.labels,
                (block.shape_lengths, block.shapes) if has_shapes else None,
            )
        if preset.form == "treelets":
            _add_order_model(writer, corpus, cuts, text.vocabularies)
        if preset.trees == "target":
            traits = GrammarTraits(_UNARY_ROUNDS * preset.unary, None, _open_labels(corpus))
        else:
            traits = GrammarTraits(0, form_of(preset, chosen))
        writer.finish(names, text.vocabularies[:2], text.vocabularies.labels, traits)
    return len(kept)


def _add_order_model(
    writer: GrammarWriter, corpus: tree_corpus.ParsedCorpus, cuts: Array, words: Vocabularies
) -> None:
    """Add its entries as rules. They begin with a new bracket, so they sort after all others."""
    table = RuleTable(words, fragment_scoring.FEATURES)
    for entry in order_entries(corpus, cuts, words.source):
        table.add_rule(entry)
    if len(table):
        block, labels, _ = table.sorted_block()
        writer.add(block, labels, (np.zeros(len(table), int), np.zeros(0, int)))
