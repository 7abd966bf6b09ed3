"""Translating by covering a dependency tree with paths (Lin 2004).

Paths merge at the words that they share, and must translate those alike. A gap's label says how:
it is the word with its translation. `extract/trees/paths.py` explains the stored rules.
"""

from collections.abc import Iterator, Sequence
from operator import itemgetter

from hiero.models.elementary.instances import Instance, Item, Items, Word
from hiero.models.elementary.matching import Freedom, Match, Node
from hiero.models.elementary.model import ANY_LABEL, ElementaryModel, Sentence
from hiero.models.grammar.store import StoredGrammar
from hiero.text.trees.head_trees import tree_of_heads
from hiero.text.trees.projection import ROOT, projected_heads
from hiero.text.trees.reshaping import DEPENDENT
from hiero.text.trees.shapes import shape_of

_TRANSLATIONS = 5  # of a word, that the paths above it may build on
_WILDCARD_RULES = 8  # of one source side whose head is a wildcard
_OTHER = "?"  # the label of a translation that no path shares


def shared_word_label(word: str, translation: Sequence[str]) -> str:
    return f"{word}/{'+'.join(translation)}".replace("[", "*LSB*").replace("]", "*RSB*")


def _head_child(node: Node) -> Node:
    return min(node.children, key=lambda child: child.label.endswith(DEPENDENT))


def _spine(node: Node) -> Iterator[Node]:
    """Yield a node, and those below it with the same head word."""
    yield node
    while node.children:
        yield (node := _head_child(node))


def _path_heads(top: Node, gaps: Sequence[Node]) -> tuple[list[Node], list[int]]:
    """List the words and gaps of a match, and for each the one that it depends on."""
    leads: dict[Node, Node] = {}  # per node: its head's word or gap
    heads: dict[Node, Node] = {}

    def visit(node: Node) -> None:
        leads[node] = node
        if node.children and node not in gaps:
            for child in node.children:
                visit(child)
            leads[node] = leads[_head_child(node)]
            heads.update(
                (leads[one], leads[node]) for one in node.children if leads[one] is not leads[node]
            )

    visit(top)
    symbols = sorted(set(leads.values()), key=lambda node: node.start)
    return symbols, [symbols.index(heads[one]) if one in heads else ROOT for one in symbols]


class Paths(ElementaryModel):
    features = ("SharedWords",)

    def __init__(self, grammar: StoredGrammar) -> None:
        super().__init__(grammar)
        self._label_ids = {name: number for number, name in enumerate(self.label_names)}
        self._other, self.label_names = len(self.label_names), [*self.label_names, _OTHER]

    def _phrases(self, top: Node, sentence: Sentence) -> Iterator[tuple[Instance, float]]:
        """Give each plain phrase pair the label that its links give its head word."""
        match = self.phrase_match(top, sentence)
        *_, head = _spine(top)
        words = self.grammar.target_words
        for rule, frequency in self.rules(match):
            stored = self.stored(rule)
            linked = [
                words[stored.codes[j]] for i, j in stored.links if top.start + i == head.start
            ]
            label = self._label_ids.get(shared_word_label(head.word or "", linked), self._other)
            yield (
                Instance(top, (), label, sentence.items.add(stored, match), (rule,), (0,)),
                frequency,
            )

    def _of_match(
        self, top: Node, match: Match, labels: dict[Node, list[int]], items: Items
    ) -> Iterator[tuple[Instance, float]]:
        """Yield instances, each with how much it speaks for its label."""
        values, spine = (sum(label != ANY_LABEL for _, label in match.gaps),), set(_spine(top))
        head = next(
            (node for node, label in match.gaps if node in spine and label == ANY_LABEL), None
        )
        rules = self.rules(match) if head is None else self.rules(match, _WILDCARD_RULES)
        targets = [items.add(self.stored(rule), match) for rule, _ in rules]
        if head is None:
            for (rule, frequency), target in zip(rules, targets, strict=True):
                yield (
                    Instance(
                        top,
                        match.gaps,
                        self.stored(rule).label or self._other,
                        target,
                        (rule,),
                        values,
                    ),
                    frequency,
                )
            return
        for rank, label in enumerate((*labels[head], self._other), 1):  # a wildcard passes it on
            gaps = tuple([(node, label if node is head else own) for node, own in match.gaps])
            for (rule, _), target in zip(rules, targets, strict=True):
                yield Instance(top, gaps, label, target, (rule,), values), 1 / rank

    def instances(self, sentence: Sentence) -> Iterator[Instance]:
        labels: dict[Node, list[int]] = {}
        freedom = Freedom(gap_labels=lambda node: (ANY_LABEL, *labels[node]))
        for top in sentence.nodes:
            found = list(self._phrases(top, sentence))
            for match in self.matcher.matches(top, freedom):
                found += self._of_match(top, match, labels, sentence.items)
            ranked = dict.fromkeys(
                [one.label for one, _ in sorted(found, key=itemgetter(1), reverse=True)]
            )
            labels[top] = best = [label for label in ranked if label != self._other][:_TRANSLATIONS]
            kept = {*best, self._other}
            yield from (
                one if one.label in kept else one._replace(label=self._other) for one, _ in found
            )

    def shown(self, instance: Instance, target: list[Item]) -> Sequence[Item]:
        """Project the path's dependencies onto its target side."""
        items = [item for item in target if not isinstance(item, str)]
        if not items or not instance.top.label:
            return items
        symbols, heads = _path_heads(instance.top, list(dict(instance.gaps)))
        places = {node.start: place for place, node in enumerate(symbols)}
        sources = (item.links if isinstance(item, Word) else [item.start] for item in items)
        links = [(places[at], j) for j, own in enumerate(sources) for at in own]
        shape = shape_of(tree_of_heads(projected_heads(heads, links, len(items))))
        remaining = iter(items)
        return [mark or next(remaining) for mark in shape]
