"""Translating with a synchronous tree-adjoining grammar (Shieber and Schabes 1990).

In the input's tree, each adjunct has a node of its own, whose other child has the same label: its
*foot*. An *auxiliary* pair matches such a node, with a gap for the foot. Above a rule or at one of
its gaps, it applies as any rule does. Within a rule it *adjoins*: the rule matches as if the node
were its foot, and the pair's target side is put around that foot's translation, the *site*.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from hiero.models.elementary.instances import Gaps, Instance, Item, Items, StoredTarget, in_order
from hiero.models.elementary.matching import Freedom, Match, Node
from hiero.models.elementary.model import ElementaryModel, Sentence
from hiero.models.grammar.layout import SHAPE_CLOSE
from hiero.models.grammar.sites import ADJOINED, split_sites
from hiero.text.trees.shapes import CLOSE, OPEN

_MOST_ADJUNCTIONS = 3  # within one rule
_HOSTS, _AUXILIARIES, _COMBINATIONS = 4, 3, 4  # that are tried
_LARGE = 2**31  # more than any node's marks


class _Auxiliary(NamedTuple):
    rule: int
    frequency: float
    before: list[int]  # its target side before the foot
    after: list[int]
    gaps: Gaps  # without the foot
    foot_label: int


class _Adjunction(NamedTuple):
    auxiliary: _Auxiliary
    # What it adds at each end of its site: the place in the host, a rank there, and the items.
    additions: tuple[tuple[int, int, list[int]], ...]


def foot_of(node: Node) -> Node | None:
    feet = (child for child in node.children if child.label == node.label)
    return next(feet, None) if len(node.children) == 2 else None


def _linked_site(stored: StoredTarget, match: Match, foot: Node) -> tuple[int, int] | None:
    """Find the stretch of a target side that comes from under a node, and from nowhere else."""
    sources = [(j, match.symbols[i]) for i, j in stored.links]
    sources += zip(stored.gaps, dict(match.gaps), strict=True)
    own = [place for place, node in sources if foot.start <= node.start < foot.end]
    if not own or sum(min(own) <= place <= max(own) for place, _ in sources) > len(own):
        return None
    return min(own), max(own) + 1


def _adjoined(target: list[int], adjunctions: Sequence[_Adjunction]) -> list[int]:
    items = target.copy()
    for place, _, added in sorted(
        [end for one in adjunctions for end in one.additions], reverse=True
    ):
        items[place:place] = added
    return items


class Adjoining(ElementaryModel):
    features = ("Adjoined",)

    def _target(self, top: Node, rule: int, match: Match, items: Items) -> list[int]:
        """Put a target side under one node. Where it has no tree, that gets the source's label."""
        target = items.add(stored := self.stored(rule), match)
        is_auxiliary = foot_of(top) in dict(match.gaps)
        label = self.label_names[stored.marks[0]] if stored.has_tree else top.label
        inner = target[1:] if stored.has_tree else [*target, items.place_of(CLOSE)]
        return [items.place_of(OPEN + label + ADJOINED * is_auxiliary), *inner]

    def _auxiliaries(self, top: Node, matches: Sequence[Match], items: Items) -> list[_Auxiliary]:
        """Choose the most frequent auxiliary pairs at a node. Written ones come first."""
        if not (foot := foot_of(top)):
            return []
        fitting = (match for match in matches if not match.left_out and foot in dict(match.gaps))
        rules, found = [(*rule, match) for match in fitting for rule in self.rules(match)], []
        for rule, frequency, match in sorted(rules, key=lambda one: -(one[1] or math.inf))[
            :_AUXILIARIES
        ]:
            target, gaps = self._target(top, rule, match, items), dict(match.gaps)
            place = [items.codes[item] for item in target].index(-1 - foot.mark)
            label = gaps.pop(foot)
            found.append(
                _Auxiliary(
                    rule, frequency, target[:place], target[place + 1 :], tuple(gaps.items()), label
                )
            )
        return found

    def _written_site(self, stored: StoredTarget, number: int) -> tuple[int, int, str] | None:
        """Find the target node that is linked with a rule's source node, and its label."""
        opened: list[int] = []
        for place, mark in enumerate(stored.marks):
            if mark >= 0:
                opened.append(place)
            elif mark == SHAPE_CLOSE:
                label, numbers = split_sites(self.label_names[stored.marks[start := opened.pop()]])
                if number in numbers:
                    return start, place + 1, label
        return None

    def _adjunctions(
        self,
        stored: StoredTarget,
        match: Match,
        node: Node,
        found: Sequence[_Auxiliary],
        items: Items,
    ) -> list[_Adjunction]:
        """List what may adjoin to a rule for one node that it leaves out."""
        foot = node
        while foot not in match.nodes:
            foot = foot_of(foot) or match.nodes[0]
        opening, closing = list[int](), list[int]()
        if site := stored.has_tree and self._written_site(stored, match.nodes.index(foot)):
            start, end, label = site
            found = [one for one in found if self.label_names[one.foot_label] in ("X", label)]
        elif not stored.has_tree and (stretch := _linked_site(stored, match, foot)):
            start, end = stretch[0] + 1, stretch[1] + 1  # past the bracket that `_target` adds
            opening, closing = [items.place_of(OPEN + node.label)], [items.place_of(CLOSE)]
        else:
            return []
        # Where additions meet, those that end come first, and the lower node's is inside.
        size = node.after - node.mark
        return [
            _Adjunction(
                one,
                ((start, _LARGE - size, one.before + opening), (end, size, closing + one.after)),
            )
            for one in found
        ]

    def _of_match(
        self, top: Node, match: Match, auxiliaries: dict[Node, list[_Auxiliary]], items: Items
    ) -> Iterator[Instance]:
        values = (len(match.left_out),)
        for rule, _ in self.rules(match, _HOSTS) if match.left_out else self.rules(match):
            stored, target = self.stored(rule), self._target(top, rule, match, items)
            if not match.left_out:
                yield Instance(top, match.gaps, stored.label, target, (rule,), values)
                continue
            choices = [
                self._adjunctions(stored, match, node, auxiliaries[node], items)
                for node in match.left_out
            ]
            ranked = sorted(
                product(*choices), key=lambda own: -sum(one.auxiliary.frequency for one in own)
            )
            for chosen in ranked[:_COMBINATIONS]:
                gaps = in_order(
                    [*match.gaps, *[gap for one in chosen for gap in one.auxiliary.gaps]]
                )
                parts = rule, *[one.auxiliary.rule for one in chosen]
                yield Instance(top, gaps, stored.label, _adjoined(target, chosen), parts, values)

    def instances(self, sentence: Sentence) -> Iterator[Instance]:
        auxiliaries: dict[Node, list[_Auxiliary]] = {}
        freedom = Freedom(foot_of=foot_of, most_feet=_MOST_ADJUNCTIONS)
        for top in sentence.nodes:
            matches = self.matcher.matches(top, freedom)
            auxiliaries[top] = self._auxiliaries(top, matches, sentence.items)
            for match in (self.phrase_match(top, sentence), *matches):
                yield from self._of_match(top, match, auxiliaries, sentence.items)

    def shown(self, instance: Instance, target: list[Item]) -> Sequence[Item]:
        return [split_sites(item)[0] if isinstance(item, str) else item for item in target]
