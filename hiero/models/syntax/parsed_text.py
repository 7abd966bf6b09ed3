"""Reading a corpus with the trees that a preset cuts up."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from hiero.base.errors import HieroError
from hiero.base.lines import PathLike
from hiero.base.progress import progress
from hiero.engines.extract import corpus as indexed
from hiero.engines.extract.trees import tree_corpus
from hiero.models.em.yamada_knight import MOST_CHILDREN
from hiero.models.syntax.presets import TreePreset
from hiero.models.syntax.tree_tables import tree_table
from hiero.text.corpus.parallel import Parallel
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.text.trees.matching import matched_trees
from hiero.text.trees.reshaping import DEPENDENCY_FORMS, Form, flattened, narrowed, reshaped
from hiero.text.trees.shapes import OPEN
from hiero.text.trees.tree import Tree
from hiero.text.trees.treebank import read_treebank


class Vocabularies(NamedTuple):
    source: Vocabulary  # with the brackets of its trees
    target: Vocabulary
    labels: Vocabulary  # of the target's trees


class ParsedText(NamedTuple):
    name: str  # of the source's file
    sides: tuple[indexed.Text, indexed.Text]
    trees: tuple[tree_corpus.TreeTable, tree_corpus.TreeTable]
    vocabularies: Vocabularies


def form_of(preset: TreePreset, chosen: Mapping[str, Any]) -> Form:
    form: Form = (
        "flat-dependencies" if chosen["dependencies"] else preset.form or chosen["binarize"]
    )
    return form


def _trees(
    path: PathLike | None, name: str, lines: list[str], keep_root: bool
) -> Iterable[Tree | None]:
    if path is None:
        return ()
    trees = matched_trees(read_treebank(path, (name, len(lines))), lines, keep_root=keep_root)
    return progress(trees, "reading trees", len(lines))


def read_trees(
    text: tuple[Parallel, tuple[indexed.Text, indexed.Text]],
    paths: Sequence[PathLike | None],
    model: tuple[TreePreset, Mapping[str, Any]],
    vocabularies: Vocabularies,
) -> ParsedText:
    """Read the trees of a text, in the form that a preset with its chosen settings gives them."""
    (lines, sides), (preset, chosen), form = text, model, form_of(*model)

    def shaped(tree: Tree | None) -> Tree | None:
        if tree and preset.learns_by_em and preset.trees == "target":
            tree = flattened(tree) if chosen["flatten"] else tree
            tree = narrowed(tree, MOST_CHILDREN) if form == "none" else tree
        return tree and reshaped(tree, form)

    source = map(shaped, _trees(paths[0], lines.source_name, lines.source, keep_root=False))
    target = map(shaped, _trees(paths[1], lines.target_name, lines.target, keep_root=True))
    tables = (
        tree_table(
            source,
            sides[0].offsets,
            lambda label: vocabularies.source[OPEN + label],
            form in DEPENDENCY_FORMS,
        ),
        tree_table(target, sides[1].offsets, vocabularies.labels.__getitem__),
    )
    for path, table in zip(paths, tables, strict=True):
        if path is not None and not len(table.nodes):
            raise HieroError(
                f"{path} has no tree for any pair with links; nothing can be extracted"
            )
    return ParsedText(lines.source_name, sides, tables, vocabularies)
