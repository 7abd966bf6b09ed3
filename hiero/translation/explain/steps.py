"""A derivation as numbered steps, each with what its rule adds to the score."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from hiero.models.grammar.rule import Example, Gap, Rule
from hiero.text.segments.segment import Sentence
from hiero.text.trees.shapes import CLOSE, OPEN, SYMBOL
from hiero.translation.output.derivation import Derivation


@dataclass(frozen=True)
class Step:
    number: int  # from 1, parents first
    node: Derivation
    children: tuple[int, ...]  # the steps that fill its gaps
    contributions: dict[str, float]  # weight times value, where that is not 0
    examples: tuple[Example, ...] = ()  # pairs that its rule comes from
    source_label: str = ""  # of its node in the input's parse
    values: dict[str, float] = field(default_factory=dict)  # of the features, at this use of a rule

    @property
    def name(self) -> str:
        return self.name_in("target")

    def name_in(self, side: str) -> str:
        """Its label in the "source" or "target" tree. A side without labels takes the other's."""
        label = self.node.rule.label
        has_own = self.source_label and (side == "source" or label == "X")
        return f"{self.source_label if has_own else label}{self.number}"

    @property
    def score(self) -> float:
        return sum(self.contributions.values())


def _flattened(root: Derivation, values: dict[int, dict[str, float]]) -> Derivation:
    """Make one node of the chain of glue rules, which keeps long sentences shallow.

    `values` has the features of each node by its id, and gets those of the new one.
    """
    pieces, total, stack = [], defaultdict[str, float](float), [root]
    while stack:
        if (node := stack.pop()).is_glue:
            for name, value in values[id(node)].items():
                total[name] += value
            stack += node.children[::-1]
        else:
            pieces.append(node)
    in_source = sorted(pieces, key=lambda piece: piece.start)  # a distortion limit lets them jump
    gaps = {id(piece): Gap(number, piece.rule.label) for number, piece in enumerate(in_source, 1)}
    target = tuple(gaps[id(piece)] for piece in pieces)
    rule = Rule("S", tuple(gaps.values()), target, {"Glue": total.get("Glue", 0.0)}, ())
    flat = Derivation(rule, root.start, root.end, tuple(in_source))
    values[id(flat)] = dict(total)
    return flat


def _input_nodes(sentences: Sequence[Sentence]) -> dict[tuple[int, int], list[str]]:
    """The labels over each span of words, from the top down."""
    found: dict[tuple[int, int], list[str]] = defaultdict(list)
    opened, position = list[tuple[str, int]](), 0
    for sentence in sentences:
        sizes = (len(token.words) for token in sentence.tokens)
        for mark in sentence.shape:
            if mark == CLOSE:
                label, start = opened.pop()
                found[start, position].insert(0, label)
            elif mark != SYMBOL:
                opened.append((mark.removeprefix(OPEN), position))
            else:
                position += next(sizes)
        position += sum(sizes)
    return found


def _source_labels(nodes: Sequence[Derivation], sentences: Sequence[Sentence]) -> dict[int, str]:
    """Label each node, by its id. A rule that backs off has no label, so it takes the input's."""
    waiting, labels = _input_nodes(sentences), dict[int, str]()
    for node in nodes[1:]:
        chain, shape = waiting[node.start, node.end], node.rule.source_shape
        while len(chain) > 1 and chain[0] != labels.get(id(node), chain[0]):
            del chain[0]
        labels[id(node)] = chain.pop(0) if chain else ""
        tags = (before.removeprefix(OPEN) for before, mark in pairwise(shape) if mark == SYMBOL)
        for item, tag in zip(node.rule.source, tags, strict=False):
            if isinstance(item, Gap):
                labels[id(node.children[item.number - 1])] = tag
    return labels


def numbered_steps(
    root: Derivation,
    features: Sequence[dict[str, float]],
    weights: Mapping[str, float],
    sentences: Sequence[Sentence],
) -> list[Step]:
    """Number a derivation's steps. `features` has the values of each node of `root.walk()`."""
    values = dict(zip(map(id, root.walk()), features, strict=True))
    nodes = list(_flattened(root, values).walk())
    numbers = {id(node): number for number, node in enumerate(nodes, 1)}
    steps, labels = [], _source_labels(nodes, sentences)
    for number, node in enumerate(nodes, 1):
        own, label = values[id(node)], labels.get(id(node), "")
        products = {name: weights.get(name, 0.0) * value for name, value in own.items()}
        children = tuple(numbers[id(child)] for child in node.children)
        contributions = {name: value for name, value in products.items() if value}
        steps.append(Step(number, node, children, contributions, (), label, own))
    return steps
