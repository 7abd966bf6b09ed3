"""Reordering rules mined as association rules (Avinesh 2010).

A rule names a run of adjacent children. A variable such as <X1> stands for a frequent run,
which then moves as one block.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, chain, combinations, product
from typing import NamedTuple

from hiero.base.sharing import cached
from hiero.models.preorder.phrase_alignment import align_phrases
from hiero.models.preorder.rule_text import LearntRule, Order, order_by
from hiero.text.corpus.links import Link
from hiero.text.trees.heads import head_index, symbol
from hiero.text.trees.tree import Tree

Items = tuple[str, ...]
MIN_CONFIDENCE = 0.5
_THRESHOLD = 0.8  # a run must keep this share of its rarer part's frequency
_BEST_RUNS = 50  # per parent and round, the runs that may give a variable
_MAX_RUN = 12
_MAX_STEPS = 100  # rules applied to one node
_MAX_SPELLINGS = 1000
_VARIABLE = re.compile(r"<X\d+>")


class Transaction(NamedTuple):
    """One node's children, and their target positions."""

    sentence: int
    items: Items
    positions: tuple[float | None, ...]


def target_positions(tree: Tree, links: Sequence[Link]) -> dict[Tree, float | None]:
    """Each node's position in the target: its head child's, or else its aligned children's mean.

    Heads are often function words with stray links, so the position is then held within the
    target phrase that the node's links point to as a whole.
    """
    linked = defaultdict(list)
    for source, target in links:
        linked[source].append(target)
    positions = {leaf: _mean(linked[leaf.position]) for leaf in tree.leaves()}
    for node in tree.phrases_bottom_up():
        of_head = positions[node.children[head_index(node)]]
        positions[node] = _mean(map(positions.get, node.children)) if of_head is None else of_head
    for node, (start, end, _) in align_phrases(tree, links, None).items():
        positions[node] = min(max(positions[node] or 0.0, start), end - 1)
    return positions


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None


def _runs(size: int, shortest: int) -> Iterator[tuple[int, int]]:
    for length in range(min(size, _MAX_RUN), shortest - 1, -1):
        for start in range(size - length + 1):
            yield start, start + length


def _supports(transactions: Sequence[Transaction]) -> Counter[Items]:
    """Per run of children: the number of sentences that have it."""
    by_items: dict[Items, set[int]] = defaultdict(set)
    for transaction in transactions:
        by_items[transaction.items].add(transaction.sentence)
    sentences: dict[Items, set[int]] = defaultdict(set)
    for items, found in by_items.items():
        for start, end in _runs(len(items), 1):
            sentences[items[start:end]] |= found
    return Counter({run: len(found) for run, found in sentences.items()})


def mergeable_runs(supports: Mapping[Items, int], min_support: float) -> list[Items]:
    """The runs to turn into variables: those that a frequent run extends by one child."""
    frequent = [run for run, count in supports.items() if len(run) > 2 and count >= min_support]
    frequent.sort(key=lambda run: (-supports[run], run))
    runs = [
        run[:-1]
        for run in frequent[:_BEST_RUNS]
        if supports[run] >= _THRESHOLD * min(supports[run[:-1]], supports[run[-1:]])
    ]
    return sorted(set(runs), key=lambda run: (-len(run), run))


def _merge(transaction: Transaction, variables: Mapping[Items, str]) -> Transaction:
    items, positions = list(transaction.items), list(transaction.positions)
    for run, name in variables.items():
        if run[0] not in items:
            continue
        for start in range(len(items) - len(run) + 1):
            if tuple(items[start : (end := start + len(run))]) == run:
                items[start:end], positions[start:end] = [name], [_mean(positions[start:end])]
    return Transaction(transaction.sentence, tuple(items), tuple(positions))


def _confident_rules(
    parent: str, transactions: Sequence[Transaction], frequent: set[Items]
) -> Iterator[LearntRule]:
    votes: dict[Items, Counter[Order]] = defaultdict(Counter)
    for _, items, positions in transactions:
        for start, end in _runs(len(items), 2):
            part = positions[start:end]
            if items[start:end] in frequent and len(set(part) - {None}) > 1:
                votes[items[start:end]][order_by(part)] += 1
    for run, orders in votes.items():
        order, count = max(orders.items(), key=lambda vote: (vote[1], vote[0]))
        if list(order) != sorted(order) and count >= MIN_CONFIDENCE * orders.total():
            yield LearntRule(parent, run, order, count, orders.total())


def mine(sentences: Iterable[tuple[Tree, Sequence[Link]]], support: float) -> list[LearntRule]:
    """Mine rules from aligned trees. `support` is the share of sentences that must hold a run."""
    by_parent: dict[str, list[Transaction]] = defaultdict(list)
    count = 0
    for count, (tree, links) in enumerate(sentences, 1):
        positions = target_positions(tree, links)
        for node in positions:
            if len(node.children) > 1:
                items = tuple([symbol(child.label) for child in node.children])
                places = tuple([positions[child] for child in node.children])
                by_parent[node.category].append(Transaction(count, items, places))
    rules: list[LearntRule] = []
    min_support, names = support * count, 0
    for parent, transactions in sorted(by_parent.items()):
        seen: set[Items] = set()
        while True:
            supports = _supports(transactions)
            frequent = {run for run, found in supports.items() if found >= min_support} - seen
            seen |= frequent
            found_rules = _confident_rules(parent, transactions, frequent)
            rules += sorted(found_rules, key=lambda rule: (-rule.votes, rule.items))
            runs = mergeable_runs(supports, min_support)
            if not runs:
                break
            variables = {run: f"<X{number}>" for number, run in enumerate(runs, names + 1)}
            names += len(runs)
            rules += [LearntRule(parent, (name, *run), ()) for run, name in variables.items()]
            transactions = [_merge(entry, variables) for entry in transactions]
    return rules


class _Match(NamedTuple):
    rule: LearntRule
    bounds: list[int]  # of its items among the children that it covers


class MinedRules:
    def __init__(self) -> None:
        self._variables: dict[tuple[str, str], list[Items]] = {}
        self._matches: dict[tuple[str, Items], _Match] = {}
        self._longest = 0
        self._arrange = cached(self._arranged, 1 << 16)

    def _spellings(self, parent: str, items: Items) -> list[tuple[Items, ...]]:
        """Each way to write the items as runs of labels. `A||B` stands for either label."""
        options, count = [], 1
        for item in items:
            if _VARIABLE.fullmatch(item) and (parent, item) not in self._variables:
                raise ValueError(f"{item} must be defined for {parent} above its first use")
            labels = [(symbol(label),) for label in item.split("||")]
            options.append(self._variables.get((parent, item), labels))
            count *= len(options[-1])
        if count > _MAX_SPELLINGS or sum(max(map(len, runs)) for runs in options) > _MAX_SPELLINGS:
            raise ValueError("this rule stands for too many or too long runs of children")
        return list(product(*options))

    def add(self, rule: LearntRule) -> None:
        if not rule.order:
            if not _VARIABLE.fullmatch(rule.items[0]):
                raise ValueError("a variable is named like <X1>")
            runs = [sum(parts, ()) for parts in self._spellings(rule.parent, rule.items[1:])]
            self._variables.setdefault((rule.parent, rule.items[0]), []).extend(runs)
            return
        for parts in self._spellings(rule.parent, rule.items):
            match = _Match(rule, [0, *accumulate(map(len, parts))])
            known = self._matches.setdefault((rule.parent, sum(parts, ())), match)
            if len(rule.items) > len(known.rule.items):  # the more specific rule
                self._matches[rule.parent, sum(parts, ())] = match
            self._longest = max(self._longest, match.bounds[-1])

    def _matches_in(self, parent: str, items: Items) -> Iterator[tuple[int, _Match]]:
        """Yield the rules that match among some children, each after the place where it starts.

        The longest come first; of those the most specific, then the most frequent.
        """
        for length in range(min(len(items), self._longest), 1, -1):
            found = [
                (at, match)
                for at in range(len(items) - length + 1)
                if (match := self._matches.get((parent, items[at : at + length])))
            ]
            yield from sorted(
                found, key=lambda entry: (-len(entry[1].bounds), -entry[1].rule.votes)
            )

    def _arranged(self, parent: str, items: Items) -> tuple[list[int], list[str]]:
        """The new order of a node's children, and the rules that gave it.

        Rules apply one after another, but none may undo an order that an earlier one chose.
        """
        order, used = list(range(len(items))), []
        settled: set[tuple[int, int]] = set()  # a child, and one that must stay after it
        for _ in range(_MAX_STEPS):
            for at, (rule, bounds) in self._matches_in(parent, tuple(items[old] for old in order)):
                blocks = [
                    order[at + bounds[index] : at + bounds[index + 1]] for index in rule.order
                ]
                pairs = {pair for two in combinations(blocks, 2) for pair in product(*two)}
                if not pairs <= settled and settled.isdisjoint(pair[::-1] for pair in pairs):
                    order[at : at + bounds[-1]] = chain.from_iterable(blocks)
                    settled |= pairs
                    used.append(str(rule))
                    break
            else:
                break
        return order, used

    def lack(self, trees: Sequence[Tree]) -> None:
        """Report nothing as lacking, since any trees will do."""

    def reorder(self, tree: Tree) -> list[str]:
        used = []
        for node in tree.nodes():
            if len(node.children) > 1:
                items = tuple([symbol(child.label) for child in node.children])
                order, rules = self._arrange(node.category, items)
                node.children = [node.children[place] for place in order]
                used += rules
        return used
