"""From aligned and parsed text to a stored grammar of syntax-based rules."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hiero.base import memory_needs
from hiero.base.budget import check_needs
from hiero.base.errors import HieroError
from hiero.base.files import atomic_file
from hiero.base.lines import PathLike
from hiero.base.progress import progress
from hiero.base.settings import ExtractSettings, Resources
from hiero.engines.extract import corpus as indexed
from hiero.engines.extract.trees import fragment_scoring, fragment_shapes, frontier, tree_corpus
from hiero.models.extraction.aligned import LinkedText, read_linked_text
from hiero.models.grammar.layout import GrammarTraits
from hiero.models.grammar.writer import GrammarWriter
from hiero.models.syntax.presets import PRESETS, UNLIMITED, TreePreset
from hiero.models.syntax.tree_tables import tree_table
from hiero.text.corpus.parallel import Parallel
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.text.trees.matching import matched_trees
from hiero.text.trees.reshaping import Form
from hiero.text.trees.shapes import CLOSE, OPEN
from hiero.text.trees.tree import Tree
from hiero.text.trees.treebank import read_treebank

_OPEN_SHARE = 0.03  # of the words seen once, for their tag to be one that unknown words get
_UNARY_ROUNDS = 2

TreeFiles = tuple[PathLike | None, PathLike | None]


def require_trees(settings: ExtractSettings, trees: Sequence[object], or_else: str = "") -> None:
    """Refuse a preset without its trees. `or_else` names another way to get a `{side}`'s."""
    preset = PRESETS[settings.preset]
    for side, is_needed, path in zip(("source", "target"), preset.needs, trees, strict=True):
        if is_needed and not path:
            flags = f"--{side}-trees{or_else.format(side=side)}"
            raise HieroError(f"the preset {settings.preset} needs {flags}")
    if preset.dependencies and settings.binarize:
        raise HieroError(f"the preset {settings.preset} uses dependencies, which take no binarize")
    if preset.trees == "both" and settings.loose:
        raise HieroError("in tree-to-tree rules the target tree places unaligned words, not loose")


def _trees(
    path: PathLike | None, name: str, lines: list[str], keep_root: bool
) -> Iterable[Tree | None]:
    if path is None:
        return ()
    trees = matched_trees(read_treebank(path, (name, len(lines))), lines, keep_root=keep_root)
    return progress(trees, "reading trees", len(lines))


def _with_trees(
    text: tuple[Parallel, LinkedText],
    trees: Sequence[PathLike | None],
    form: Form,
    vocabularies: Sequence[Vocabulary],
) -> tree_corpus.ParsedCorpus:
    """Read the trees of an aligned text, and join them to it in the given form.

    `vocabularies` are of the source, with its brackets, of the target, and of its labels.
    """
    lines, ((source, target), links) = text
    source_trees = _trees(trees[0], lines.source_name, lines.source, keep_root=False)
    target_trees = _trees(trees[1], lines.target_name, lines.target, keep_root=True)
    tables = (
        tree_table(source_trees, source.offsets, form, lambda label: vocabularies[0][OPEN + label]),
        tree_table(target_trees, target.offsets, form, vocabularies[2].__getitem__),
    )
    for path, table in zip(trees, tables, strict=True):
        if path is not None and not len(table.nodes):
            raise HieroError(
                f"{path} has no tree for any pair with links; nothing can be extracted"
            )
    plain = indexed.build_corpus(source, target, links, (None, None), 0)
    return tree_corpus.parsed_corpus(plain, links, tables)


def _limits(preset: TreePreset, chosen: Mapping[str, Any]) -> fragment_shapes.TreeLimits:
    side = tree_corpus.TARGET if preset.trees == "target" else tree_corpus.SOURCE
    names = "max_parts", "max_nodes", "max_depth", "max_size", "max_scope", "loose"
    return fragment_shapes.TreeLimits(
        side=side,
        max_phrase=0 if preset.dependencies else chosen["max_phrase"],
        max_words=chosen["max_phrase"],
        max_backoff=chosen["backoff"],
        dependencies=preset.dependencies,
        **{name: chosen[name] for name in names},
    )


def _open_labels(corpus: tree_corpus.ParsedCorpus) -> list[int]:
    """The tags that unknown words may have: the frequent ones among the words seen once."""
    nodes, words = corpus.trees[tree_corpus.TARGET].nodes, corpus.text.target.tokens["word"]
    leaves = nodes[nodes["after"] == np.arange(len(nodes)) + 1]
    counts = np.bincount(leaves["label"][np.bincount(words)[words[leaves["start"]]] == 1])
    return np.flatnonzero(counts >= _OPEN_SHARE * counts.sum()).tolist()


def write_tree_grammar(
    paths: tuple[PathLike, PathLike | None, PathLike],
    trees: TreeFiles,
    settings: ExtractSettings,
    output: PathLike,
    resources: Resources | None = None,
) -> int:
    """Extract syntax-based rules into a stored grammar, and return their number.

    `paths` are the source, the target and the links.
    """
    require_trees(settings, trees)
    preset = PRESETS[settings.preset]
    chosen = preset.resolved(vars(settings))
    form: Form = "dependencies" if preset.dependencies else chosen["binarize"]
    vocabularies = Vocabulary({CLOSE: 0}), Vocabulary(), Vocabulary(X=0)
    used = [
        path if is_needed else None for path, is_needed in zip(trees, preset.needs, strict=True)
    ]
    text = read_linked_text(paths, vocabularies[:2])
    words = sum(len(side.words) for side in text[1].sides)
    need = memory_needs.extracting_tree_rules(words, preset.bytes_per_word)
    check_needs({"extract": need}, resources or Resources())
    corpus, limits = _with_trees(text, used, form, vocabularies), _limits(preset, chosen)
    del text

    cuts = frontier.find_frontier(corpus, limits.side, preset.unary)
    found = fragment_scoring.list_fragments(corpus, limits, cuts, preset.lister)
    if not len(found.entries):
        raise HieroError(f"{paths[2]}: these links and trees give no rule within the limits")
    pruning = chosen["min_count"], chosen["max_rules"] or UNLIMITED
    rules = fragment_scoring.score_fragments(
        corpus, found, limits.side, chosen["smoothing"], pruning
    )

    if preset.trees == "target":
        traits = GrammarTraits(_UNARY_ROUNDS * preset.unary, None, _open_labels(corpus))
    else:
        traits = GrammarTraits(0, form)
    folder = str(Path(output).absolute().parent)
    with atomic_file(output) as file, GrammarWriter(file, folder) as writer:
        for block in fragment_scoring.sorted_blocks(corpus, found, rules):
            shapes = (block.shape_lengths, block.shapes) if preset.needs[1] else None
            writer.add(block.rules, block.labels, shapes)
        writer.finish(fragment_scoring.FEATURES, vocabularies[:2], vocabularies[2], traits)
    return writer.rules
