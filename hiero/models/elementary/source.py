"""A grammar of elementary pairs as a source of rules."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from hiero.base.errors import HieroError
from hiero.base.jit import Array
from hiero.models.elementary.adjoining import Adjoining
from hiero.models.elementary.batch import Packed, batch_trie, no_links
from hiero.models.elementary.instances import Instance, Items, Word
from hiero.models.elementary.matching import Node, input_nodes
from hiero.models.elementary.model import ElementaryModel, Sentence
from hiero.models.elementary.paths import Paths
from hiero.models.elementary.treelets import Treelets
from hiero.models.grammar.rule import Example, Gap, Rule
from hiero.models.grammar.source import FEW_RULES, Numbering, SentenceRules, SourceWords
from hiero.models.grammar.store import StoredGrammar
from hiero.text.trees.shapes import CLOSE, OPEN, SYMBOL

_MODELS: dict[str | None, type[ElementaryModel]] = {
    "treelets": Treelets,
    "paths": Paths,
    "adjoining": Adjoining,
}
_LONGEST_PHRASE = 30  # words, in a sentence without a tree


def _of_plain_text(
    model: ElementaryModel, words: Sequence[str | None], items: Items
) -> Iterator[Instance]:
    """Yield the plain phrase pairs of a sentence without a tree. Its marks are its words."""
    leaves = [Node("", at, at, [], word, at + 1, at + 1) for at, word in enumerate(words)]
    for start in range(len(words)):
        for end in range(start + 1, min(start + _LONGEST_PHRASE, len(words)) + 1):
            top = Node("", start, start, leaves[start:end], None, end, end)
            yield from model.plain_instances(
                top, model.phrase_match(top, Sentence([], leaves, items)), items
            )


def _source_items(node: Node, gaps: Mapping[Node, Gap]) -> Iterator[tuple[str, Node | None]]:
    """Yield the marks of a rule's source, each SYMBOL with its leaf or gap."""
    stack: list[Node | None] = [node]
    while stack:
        if (own := stack.pop()) is None:
            yield CLOSE, None
            continue
        yield OPEN + own.label, None
        is_symbol = own in gaps or not own.children
        yield from [(SYMBOL, own)] * is_symbol
        stack += [None] if is_symbol else [None, *own.children[::-1]]


class _Kept(NamedTuple):
    """Some sentences' instances, each with the number of its first."""

    firsts: list[int]
    sentences: list[Packed]

    def instance(self, number: int) -> tuple[Instance, Items]:
        own = self.sentences[at := bisect_right(self.firsts, number) - 1]
        return own.instance(number - self.firsts[at]), own.items


class _Finder:
    def __init__(self, model: ElementaryModel) -> None:
        self._model, self._kept = model, _Kept([], [])

    def find(self, sentences: Sequence[SourceWords]) -> list[SentenceRules]:
        model, packed, symbols, first = self._model, [], [], 0
        for words, _, shape in sentences:
            nodes, items = input_nodes(shape, words), Items()
            leaves = [node for node in nodes if not node.children]
            own = (
                model.instances(Sentence(nodes, leaves, items))
                if shape
                else _of_plain_text(model, words, items)
            )
            packed.append(Packed(first, own, items))
            places = [leaf.mark + 1 for leaf in leaves] if shape else range(len(words))
            symbols.append(([first + place for place in places], range(first, first + len(shape))))
            first += len(shape or words)
        self._kept = _Kept([0, *accumulate(len(one.labels) for one in packed[:-1])], packed)
        trie = batch_trie(packed, model.grammar.trie, len(model.features))
        numbering, links = Numbering(), no_links(len(trie.labels))
        return [SentenceRules(trie, words, {}, numbering, links, marks) for words, marks in symbols]

    def keep(self, numbers: Array | None) -> _Kept:
        """Numbers are those of one sentence, so only that is kept."""
        if numbers is None:
            return self._kept
        firsts, sentences = self._kept
        at = bisect_right(firsts, numbers.max(initial=0)) - 1
        return _Kept([firsts[at]], [sentences[at]])


class ElementaryRules:
    """`rules_of` lists the stored pairs. A derivation has their instances."""

    kept_rules = FEW_RULES

    def __init__(self, grammar: StoredGrammar) -> None:
        self._grammar, self._model = grammar, _MODELS[grammar.traits.source_trees](grammar)
        if taken := set(grammar.features) & set(self._model.features):
            raise HieroError(
                f"{grammar.name}: its model has a feature {min(taken)}; rename the rules' own"
            )
        self.features, self.traits = [*grammar.features, *self._model.features], grammar.traits
        self.label_names = self._model.label_names
        self.target_words, self.target_ids = grammar.target_words, grammar.target_ids

    def new_finder(self) -> _Finder:
        return _Finder(self._model)

    def has_rule(self, word: str) -> bool:
        return self._grammar.has_rule(word)

    def rules_of(self, source: tuple[str | Gap, ...]) -> list[Rule]:
        return self._grammar.rules_of(source)

    def rule(
        self,
        number: int,
        source: tuple[str | Gap, ...],
        kept: _Kept,
    ) -> Rule:
        (instance, items), names = kept.instance(number), self.label_names
        gaps = {
            node: Gap(place, names[label]) for place, (node, label) in enumerate(instance.gaps, 1)
        }
        marks, nodes = zip(*_source_items(instance.top, gaps), strict=True)
        symbols = list(filter(None, nodes))
        shown = self._model.shown(instance, items.spelled(instance.target, names))
        places = {node.start: place for place, node in enumerate(symbols)}
        target = [item for item in shown if not isinstance(item, str)]
        stored = self._grammar.trie.features[list(instance.parts)].sum(axis=0).tolist()
        return Rule(
            names[instance.label],
            tuple(gaps.get(node) or node.word or "" for node in symbols),
            tuple(
                self.target_words[one.id] if isinstance(one, Word) else gaps[one] for one in target
            ),
            dict(zip(self.features, [*stored, *map(float, instance.values)], strict=True)),
            tuple(
                sorted(
                    (places[at], j)
                    for j, one in enumerate(target)
                    if isinstance(one, Word)
                    for at in one.links
                )
            ),
            marks if instance.top.label else (),
            tuple(item if isinstance(item, str) else SYMBOL for item in shown)
            if len(shown) > len(target)
            else (),
        )

    def examples(self, rule: Rule, limit: int) -> list[Example]:
        return []

    def damaged(self) -> HieroError:
        return self._grammar.damaged()
