"""Loading and applying preordering rules, whichever the method."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Protocol

from hiero.base.errors import HieroError, error_at, log, suggest, warn_lines
from hiero.base.lines import Lines, PathLike, split_tokens
from hiero.models.preorder import rule_text
from hiero.models.preorder.german import STEPS, GermanClauses
from hiero.models.preorder.mined import MinedRules
from hiero.models.preorder.rewrite import RewritePatterns
from hiero.text.corpus.links import Link, read_links
from hiero.text.trees.matching import matched_trees
from hiero.text.trees.tree import Tree, tree_line
from hiero.text.trees.treebank import Treebank, read_treebank

GERMAN = "german-clauses"
_CHECKED_TREES = 100
_ENOUGH_TREES, _FEW_CHANGED = 50, 0.01


class Reorderer(Protocol):
    def lack(self, trees: Sequence[Tree]) -> str | None:
        """What the rules need, if none of these trees has it."""

    def reorder(self, tree: Tree) -> list[str]:
        """Rearrange a tree in place. Returns the rules that changed it."""


class WatchedReorderer:
    """Rules that warn, once, if they change hardly any tree."""

    def __init__(self, rules: Reorderer) -> None:
        self.reorderer, self.lack = rules, rules.lack
        self.needs_phrases = isinstance(rules, GermanClauses)
        self._seen, self._changed, self._has_warned = 0, 0, False

    def reorder(self, tree: Tree) -> list[str]:
        used = self.reorderer.reorder(tree)
        self._seen, self._changed = self._seen + bool(tree.children), self._changed + bool(used)
        is_idle = self._seen >= _ENOUGH_TREES and self._changed < _FEW_CHANGED * self._seen
        if is_idle and not self._has_warned:
            self._has_warned = True
            log.warning(
                "the preordering rules have changed %d of the first %d trees; they apply only to "
                "trees of the kind, and with the labels, that they were made for",
                self._changed,
                self._seen,
            )
        return used


def load_reorderer(rules: PathLike, skip: Collection[str] = ()) -> WatchedReorderer:
    return WatchedReorderer(_read_reorderer(rules, skip))


def _read_reorderer(rules: PathLike, skip: Collection[str]) -> Reorderer:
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


def lengths(trees: Treebank) -> list[int]:
    """The number of words in each tree. A failed parse gets a huge one, so that any link fits."""
    return [leaves.count(" ") + 1 if leaves else 2**31 - 1 for leaves in trees.leaves]


@dataclass(frozen=True)
class Reordered:
    """A preordered sentence. New position p holds the word that was at `permutation[p]`."""

    words: list[str]
    permutation: list[int]
    tree: str  # in brackets; (()) for a failed parse
    links: list[Link]  # empty unless an alignment was given
    rules: list[str]  # those that changed something


def _reordered(reorderer: Reorderer, tree: Tree | None, text: str, links: list[Link]) -> Reordered:
    if tree is None:
        words = split_tokens(text)
        return Reordered(words, list(range(len(words))), tree_line(None), links, [])
    used = reorderer.reorder(tree)
    leaves = tree.leaves()
    places = {leaf.position: place for place, leaf in enumerate(leaves)}
    moved = sorted((places[source], target) for source, target in links)
    return Reordered([leaf.word for leaf in leaves], list(places), tree_line(tree), moved, used)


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
    bank = read_treebank(trees, expected or None, reorderer.needs_phrases)
    if lack := reorderer.lack(list(islice(filter(None, bank), _CHECKED_TREES))):
        raise HieroError(f"{bank.name}: {lack}; use a parser model that prints them")
    if links is not None:
        sizes = [len(split_tokens(line)) for line in lines] if file else lengths(bank)
        links = links.checked(file.name if file else bank.name, sizes, None)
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
