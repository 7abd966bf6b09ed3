"""Learning and applying preordering rules, whichever the method."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Protocol

from hiero.corpus.links import Link, read_links
from hiero.errors import HieroError, error_at, suggest, warn_lines
from hiero.files import refuse_to_overwrite, write_lines
from hiero.preorder import rule_text
from hiero.preorder.german import STEPS, GermanClauses
from hiero.preorder.mined import MinedRules, mine
from hiero.preorder.rewrite import RewritePatterns, extract_patterns, organize
from hiero.progress import progress
from hiero.settings import PreorderSettings
from hiero.text import Lines, PathLike, split_tokens
from hiero.trees.matching import matched_trees
from hiero.trees.tree import Tree
from hiero.trees.treebank import Treebank, read_treebank

GERMAN = "german-clauses"
_CHECKED_TREES = 100


class Reorderer(Protocol):
    def check(self, trees: Sequence[Tree], name: str) -> None:
        """Refuse a sample of trees that lack what the rules need."""

    def reorder(self, tree: Tree) -> list[str]:
        """Rearrange a tree in place. Returns the rules that changed it."""


def load_reorderer(rules: PathLike, skip: Collection[str] = ()) -> Reorderer:
    if os.fspath(rules) == GERMAN:
        for name in set(skip) - set(STEPS):
            raise HieroError(f"{GERMAN} has no step {name!r}; {suggest(name, STEPS)}")
        return GermanClauses(skip)
    if skip:
        raise HieroError(f"only {GERMAN} has steps to skip; edit a file of learnt rules instead")
    file = Lines(rules)
    method, entries = rule_text.read_rules(file)
    reorderer = RewritePatterns() if method == "rewrite" else MinedRules()
    for number, rule in entries:
        try:
            reorderer.add(rule)
        except ValueError as error:
            raise error_at(file.name, number, str(error)) from None
    return reorderer


def check_trees(reorderer: Reorderer, trees: Treebank) -> None:
    reorderer.check(list(islice(filter(None, trees), _CHECKED_TREES)), trees.name)


def _lengths(trees: Treebank) -> list[int]:
    """A failed parse has no length to check links against."""
    return [leaves.count(" ") + 1 if leaves else 2**31 - 1 for leaves in trees.leaves]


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
    links = links.checked(sources.name, _lengths(sources), _lengths(targets) if targets else None)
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


@dataclass(frozen=True)
class Reordered:
    """New position p holds the word that was at `permutation[p]`."""

    words: list[str]
    permutation: list[int]
    tree: str  # in brackets; (()) for a failed parse
    links: list[Link]  # empty unless an alignment was given
    rules: list[str]  # those that changed something


def _reordered(reorderer: Reorderer, tree: Tree | None, text: str, links: list[Link]) -> Reordered:
    if tree is None:
        words = split_tokens(text)
        return Reordered(words, list(range(len(words))), "(())", links, [])
    used = reorderer.reorder(tree)
    leaves = tree.leaves()
    places = {leaf.position: place for place, leaf in enumerate(leaves)}
    moved = sorted((places[source], target) for source, target in links)
    return Reordered([leaf.word for leaf in leaves], list(places), f"(ROOT {tree})", moved, used)


def apply_preorder(
    rules: PathLike,
    trees: PathLike,
    *,
    text: PathLike | None = None,
    alignment: PathLike | None = None,
    skip: Collection[str] = (),
) -> Iterator[Reordered]:
    """Reorder each tree by a file of rules, or by "german-clauses" less the steps in `skip`.

    `text` gives the sentences' own tokens, which a failed parse then keeps as they are.
    """
    reorderer, file = load_reorderer(rules, skip), None if text is None else Lines(text)
    lines, links = list(file or ()), None if alignment is None else read_links(alignment)
    expected = (file.name, len(lines)) if file else links and (links.name, links.size)
    bank = read_treebank(trees, expected or None)
    check_trees(reorderer, bank)
    if links is not None:
        lengths = [len(split_tokens(line)) for line in lines] if file else _lengths(bank)
        links = links.checked(file.name if file else bank.name, lengths, None)
    if not file:
        failed = [line for line, leaves in zip(bank.lines, bank.leaves, strict=True) if not leaves]
        warn_lines(
            bank.name, failed, "failed parses have no words to print unless --text gives them"
        )
    by_sentence = iter(()) if links is None else links.by_sentence()
    for index, tree in enumerate(matched_trees(bank, lines) if file else bank):
        yield _reordered(reorderer, tree, lines[index] if file else "", next(by_sentence, []))


def crossings(links: Sequence[Link]) -> tuple[int, int]:
    """The pairs of links that cross, and those that share no word and so could."""
    signs = [(one[0] - two[0]) * (one[1] - two[1]) for one, two in combinations(links, 2)]
    return sum(sign < 0 for sign in signs), len(signs) - signs.count(0)


def report(results: Iterable[Reordered]) -> list[str]:
    """Crossing links and mean Kendall's tau before and after, and the most used rules."""
    used: Counter[str] = Counter()
    crossed, taus, count, changed = [0, 0], ([], []), 0, 0  # type: ignore[var-annotated]
    for result in results:
        order = result.permutation
        before = [(order[source] if order else source, target) for source, target in result.links]
        for stage, links in enumerate((before, result.links)):
            crossing, comparable = crossings(links)
            crossed[stage] += crossing
            taus[stage].extend([1 - 2 * crossing / comparable] if comparable else [])
        used.update(result.rules)
        count, changed = count + 1, changed + (order != sorted(order))
    means = [sum(values) / max(len(values), 1) for values in taus]
    removed = 1 - crossed[1] / crossed[0] if crossed[0] else 0.0
    return [
        f"sentences       {count}, of which {changed} changed",
        f"crossing links  {crossed[0]} -> {crossed[1]} ({removed:.1%} removed)",
        f"Kendall's tau   {means[0]:.3f} -> {means[1]:.3f}",
        "most used rules",
        *(f"{times:>8}  {rule}" for rule, times in used.most_common(10)),
    ]
