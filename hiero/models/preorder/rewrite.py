"""Rewrite patterns (Xia and McCord 2004).

A pattern names some of a node's children, always its head (marked ^), each by its label alone
or also by its head word (JJ=western). It permutes them among their own places.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations

from hiero.base.sharing import cached
from hiero.models.preorder.phrase_alignment import Phrase, align_phrases, spans
from hiero.models.preorder.rule_text import LearntRule, Order, order_by
from hiero.text.corpus.links import Link
from hiero.text.trees.heads import head_index, head_leaves, symbol
from hiero.text.trees.tree import Tree

Items = tuple[str, ...]
_MAX_FREE = 6  # with more children than this, only adjacent ones form patterns
_MAX_ITEMS = 8


@lru_cache(maxsize=1 << 12)
def _subsets(size: int, head: int) -> list[tuple[int, ...]]:
    """The sets of children that patterns are learnt for."""
    if size <= _MAX_FREE:
        sets = [
            chosen for count in range(2, size + 1) for chosen in combinations(range(size), count)
        ]
        return [chosen for chosen in sets if head in chosen]
    return [
        tuple(range(start, end))
        for start in range(max(0, head - _MAX_ITEMS + 1), head + 1)
        for end in range(max(head + 1, start + 2), min(size, start + _MAX_ITEMS) + 1)
    ]


def _items(node: Tree, heads: dict[Tree, Tree]) -> tuple[Items, Items, int]:
    """The children unlexicalised and lexicalised, and the head's place."""
    head, plain = head_index(node), [symbol(child.label) for child in node.children]
    plain[head] = "^" + plain[head]
    words = [heads.get(child, child).word.lower() for child in node.children]
    return tuple(plain), tuple(map("=".join, zip(plain, words, strict=True))), head


def _specificity(rule: LearntRule) -> tuple[int, int, int]:
    return len(rule.items), sum("=" in item for item in rule.items), rule.votes


class RewritePatterns:
    def __init__(self, rules: Iterable[LearntRule] = ()) -> None:
        self.rules: list[LearntRule] = []
        # Per parent, a trie over items; the key "" holds a rule.
        self._tries: dict[str, dict[str, object]] = {}
        self._lexical: set[str] = set()
        self._choose = cached(self.choose, 1 << 16)
        for rule in rules:
            self.add(rule)

    def add(self, rule: LearntRule) -> None:
        if not rule.order or sum(item.startswith("^") for item in rule.items) != 1:
            raise ValueError("a rewrite pattern marks exactly one child as the head, as in ^NN")
        node = self._tries.setdefault(rule.parent, {})
        for item in rule.items:
            node = node.setdefault(item, {})  # type: ignore[assignment]
        node.setdefault("", rule)
        self._lexical.update(item for item in rule.items if "=" in item)
        self.rules.append(rule)

    def choose(self, parent: str, children: Items) -> tuple[Order, LearntRule | None]:
        """The most specific pattern that fits, and the order that it gives all children."""
        best: tuple[LearntRule, Order] | None = None
        # A trie node is entered once, by its leftmost match, so wide nodes stay cheap.
        reached: dict[int, tuple[dict[str, object], Order]] = {0: (self._tries.get(parent, {}), ())}
        for place, child in enumerate(children):
            for node, places in list(reached.values()):
                for item in dict.fromkeys((child, child.partition("=")[0])):
                    following = node.get(item)
                    if isinstance(following, dict) and id(following) not in reached:
                        reached[id(following)] = following, (*places, place)
                        rule = following.get("")
                        if rule and (best is None or _specificity(rule) > _specificity(best[0])):
                            best = rule, (*places, place)
        order = list(range(len(children)))
        if best is not None:
            for place, item_index in zip(best[1], best[0].order, strict=True):
                order[place] = best[1][item_index]
        return tuple(order), best[0] if best else None

    def lack(self, trees: Sequence[Tree]) -> None:
        """Report nothing as lacking, since any trees will do."""

    def reorder(self, tree: Tree) -> list[str]:
        heads, used = head_leaves(tree), []
        for node in heads:
            if len(node.children) > 1:
                plain, lexical, _ = _items(node, heads)
                known = [
                    full if full in self._lexical else bare
                    for bare, full in zip(plain, lexical, strict=True)
                ]
                order, rule = self._choose(node.category, tuple(known))
                if (children := [node.children[place] for place in order]) != node.children:
                    node.children = children
                    used.append(str(rule))
        return used


def _usable_children(
    node: Tree, head: int, aligned: dict[Tree, Phrase], target: dict[Tree, Phrase] | None
) -> list[Phrase | None] | None:
    """The children's target phrases; None if the heads do not correspond."""
    phrases = [aligned.get(child) for child in node.children]
    if (own := phrases[head]) is None:
        return None
    if target is None:
        return phrases
    counterpart = aligned[node].node
    if counterpart is None or not counterpart.children:
        return None
    if not target[counterpart.children[head_index(counterpart)]].holds(own):
        return None
    return [phrase if phrase and aligned[node].holds(phrase) else None for phrase in phrases]


def extract_patterns(
    tree: Tree, links: Sequence[Link], target_tree: Tree | None
) -> Iterator[tuple[str, Items, Order]]:
    """Each pattern unlexicalised, with one child lexicalised, and for two children with both."""
    target = spans(target_tree) if target_tree else None
    aligned, heads = align_phrases(tree, links, target), head_leaves(tree)
    for node in heads:
        if len(node.children) < 2:
            continue
        plain, lexical, head = _items(node, heads)
        if (phrases := _usable_children(node, head, aligned, target)) is None:
            continue
        whole = order_by([phrase and phrase.start + phrase.end for phrase in phrases])
        for chosen in _subsets(len(plain), head):
            if sum(phrases[place] is not None for place in chosen) < 2:
                continue  # one aligned child shows no order
            order = tuple([chosen.index(place) for place in whole if place in chosen])
            items = tuple([plain[place] for place in chosen])
            yield node.category, items, order
            for index, place in enumerate(chosen):
                yield node.category, (*items[:index], lexical[place], *items[index + 1 :]), order
            if len(chosen) == 2:
                yield node.category, (lexical[chosen[0]], lexical[chosen[1]]), order


def organize(patterns: Iterable[tuple[str, Items, Order]], min_count: int) -> list[LearntRule]:
    """Group patterns by source rule, and keep a group's winner if it overrules its parents.

    A group's parents are the more general groups that fit it: fewer children, or fewer words.
    Groups are taken general first, so what the kept ones make of a group is its parents' verdict.
    """
    groups: dict[tuple[str, Items], Counter[Order]] = defaultdict(Counter)
    for (parent, items, order), count in Counter(patterns).items():
        groups[parent, items][order] = count
    winners = []
    for (parent, items), votes in groups.items():
        order, count = min(votes.items(), key=lambda vote: (-vote[1], vote[0]))
        winners.append(LearntRule(parent, items, order, count, votes.total()))
    kept = RewritePatterns()
    for rule in sorted((rule for rule in winners if rule.votes >= min_count), key=_specificity):
        inherited = groups[rule.parent, rule.items][kept.choose(rule.parent, rule.items)[0]]
        # The lead must be beyond chance: one standard deviation of a fair vote.
        if rule.votes - inherited > (rule.votes + inherited) ** 0.5:
            kept.add(rule)
    return sorted(kept.rules, key=lambda rule: (rule.parent, -rule.votes, rule.items))
