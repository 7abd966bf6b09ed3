"""Learning preordering rules, whichever the method."""

from hiero.base.errors import HieroError, warn_lines
from hiero.base.files import refuse_to_overwrite, write_lines
from hiero.base.lines import PathLike
from hiero.base.progress import progress
from hiero.base.settings import PreorderSettings
from hiero.models.preorder import rule_text
from hiero.models.preorder.mined import mine
from hiero.models.preorder.reordering import lengths
from hiero.models.preorder.rewrite import extract_patterns, organize
from hiero.text.corpus.links import read_links
from hiero.text.trees.treebank import read_treebank


def learn_preorder(
    trees: PathLike,
    alignment: PathLike,
    output: PathLike,
    *,
    settings: PreorderSettings,
    target_trees: PathLike | None = None,
) -> int:
    """Learn `rewrite` or `mined` rules and write them as text. Returns how many."""
    if settings.method not in ("rewrite", "mined"):
        raise HieroError("only the methods rewrite and mined learn rules")
    if target_trees is not None and settings.method != "rewrite":
        raise HieroError("only the method rewrite uses target trees")
    refuse_to_overwrite(
        output, "preordering rules", lambda start: rule_text.HEADER_START.encode() in start
    )
    links = read_links(alignment)
    sources = read_treebank(trees, (links.name, links.size))
    targets = read_treebank(target_trees, (links.name, links.size)) if target_trees else None
    links = links.checked(sources.name, lengths(sources), lengths(targets) if targets else None)
    failed = [
        line for line, leaves in zip(sources.lines, sources.leaves, strict=True) if not leaves
    ]
    warn_lines(sources.name, failed, "failed parses are skipped")
    pairs = enumerate(
        progress(zip(sources, links.by_sentence(), strict=True), "learning", links.size)
    )
    usable = ((index, tree, found) for index, (tree, found) in pairs if tree and found)
    if settings.method == "mined":
        rules = mine(((tree, found) for _, tree, found in usable), settings.min_support)
    else:
        patterns = (
            pattern
            for index, tree, found in usable
            for pattern in extract_patterns(tree, found, targets.tree(index) if targets else None)
        )
        rules = organize(patterns, settings.min_count)
    write_lines(output, rule_text.format_rules(settings.method, rules))
    return sum(bool(rule.order) for rule in rules)
