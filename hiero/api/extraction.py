"""A stored grammar of any kind, from aligned text."""

from collections.abc import Sequence

from hiero.base import memory_needs
from hiero.base.budget import check_needs
from hiero.base.errors import HieroError, log
from hiero.base.lines import Lines, PathLike
from hiero.base.settings import ExtractSettings, Resources
from hiero.models.extraction.aligned import read_aligned
from hiero.models.extraction.storing import read_filter, write_grammar
from hiero.models.grammar.opening import check_output
from hiero.models.syntax.presets import learns_by_em


def extract_grammar(
    source: PathLike,
    target: PathLike | None,
    alignment: PathLike | None,
    output: PathLike,
    *,
    settings: ExtractSettings | None = None,
    source_trees: PathLike | None = None,
    target_trees: PathLike | None = None,
    filters: Sequence[PathLike] = (),
    resources: Resources | None = None,
    report: PathLike | None = None,
) -> int:
    """Extract, score and store the rules of tokenised, aligned text. Returns how many.

    With `filters`, only rules that match a sentence of those texts are kept; scores stay the same.
    The presets that learn by EM need no `alignment`, and write what they learn to `report`.
    """
    check_output(output)
    settings, resources = settings or ExtractSettings(), resources or Resources()
    settings.check()
    trees = source_trees, target_trees
    if not learns_by_em(settings) and (report or alignment is None):
        cause = "--report" if report else "leaving out --alignment"
        raise HieroError(
            f"{cause} is for the presets that learn by EM: yamada-knight and tree-to-tree"
        )
    if settings.has_tree_rules:
        from hiero.models.syntax.extraction import TreeFiles, write_tree_grammar

        if resources.scheduler:
            log.warning("syntax-based rules are extracted on this machine, not on the cluster")
        files = TreeFiles((source, target, alignment), trees, output, filters, report)
        return write_tree_grammar(files, settings, resources)
    assert alignment is not None
    wanted = [line for path in filters for line in Lines(path)]
    aligned = read_aligned((source, target, alignment), trees, settings)
    check_needs({"extract": memory_needs.extracting(aligned.word_count)}, resources)
    texts = read_filter(wanted, aligned.words[0]) if filters else None
    return write_grammar(aligned, output, resources, texts)
