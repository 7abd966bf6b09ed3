"""What the models of elementary pairs have in common."""

from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple

from hiero.base.sharing import cached
from hiero.engines.decoder import inputs
from hiero.models.elementary.instances import Instance, Item, Items, StoredTarget
from hiero.models.elementary.matching import Match, Matcher, Node
from hiero.models.grammar.store import StoredGrammar

ANY_LABEL = inputs.X
MOST_RULES, _WITHIN = 15, 1.5  # of one source side; and how much rarer than its first, in log10


class Sentence(NamedTuple):
    nodes: Sequence[Node]  # from the bottom up
    leaves: Sequence[Node]
    items: Items


class ElementaryModel:
    """Makes the instances of a sentence. Safe to share between threads."""

    features: ClassVar[tuple[str, ...]]  # its own, beside the grammar's

    def __init__(self, grammar: StoredGrammar) -> None:
        self.grammar, self.matcher = grammar, Matcher(grammar)
        self.label_names = grammar.label_names
        self.stored = cached(self._stored, 1 << 16)

    def _stored(self, rule: int) -> StoredTarget:
        return StoredTarget.of(int(self.grammar.trie.labels[rule]), *self.grammar.target_side(rule))

    def rules(self, match: Match, most: int = MOST_RULES) -> list[tuple[int, float]]:
        """List a match's most frequent rules, each with log10 (1 + its count)."""
        return self.matcher.best_rules(match.at, most, _WITHIN)

    def phrase_match(self, top: Node, sentence: Sentence) -> Match:
        """Match just a node's words, as plain phrase pairs do."""
        own = tuple(sentence.leaves[top.start : top.end])
        return Match(self.matcher.follow(0, *[leaf.word for leaf in own]), symbols=own)

    def plain_instances(self, top: Node, match: Match, items: Items) -> Iterator[Instance]:
        """Yield a match's rules as they are."""
        values = (0.0,) * len(self.features)
        for rule, _ in self.rules(match):
            stored = self.stored(rule)
            yield Instance(top, match.gaps, stored.label, items.add(stored, match), (rule,), values)

    def instances(self, sentence: Sentence) -> Iterator[Instance]:
        raise NotImplementedError

    def shown(self, instance: Instance, target: list[Item]) -> Sequence[Item]:
        """Give an instance's target side the brackets that people see."""
        return target
