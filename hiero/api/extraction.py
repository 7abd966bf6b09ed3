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


def extract_grammar(
    source: PathLike,
    target: PathLike | None,
    alignment: PathLike,
    output: PathLike,
    *,
    settings: ExtractSettings | None = None,
    source_trees: PathLike | None = None,
    target_trees: PathLike | None = None,
    filters: Sequence[PathLike] = (),
    resources: Resources | None = None,
) -> int:
    """Extract, score and store the rules of tokenised, aligned text. Returns how many.

    With `filters`, only rules that match a sentence of those texts are kept; scores stay the same.
    """
    check_output(output)
    settings, resources = settings or ExtractSettings(), resources or Resources()
    settings.check()
    paths, trees = (source, target, alignment), (source_trees, target_trees)
    if settings.has_tree_rules:
        from hiero.models.syntax.extraction import write_tree_grammar

        if filters:
            raise HieroError("syntax-based rules cannot be filtered; leave out --filter")
        if resources.scheduler:
            log.warning("syntax-based rules are extracted on this machine, not on the cluster")
        return write_tree_grammar(paths, trees, settings, output, resources)
    wanted = [line for path in filters for line in Lines(path)]
    aligned = read_aligned(paths, trees, settings)
    check_needs({"extract": memory_needs.extracting(aligned.word_count)}, resources)
    texts = read_filter(wanted, aligned.words[0]) if filters else None
    return write_grammar(aligned, output, resources, texts)
