"""A derivation as numbered steps, each with what its rule adds to the score."""

from collections.abc import Mapping
from dataclasses import dataclass

from hiero.grammar.rule import Example, Gap, Rule
from hiero.translate.derivation import Derivation


@dataclass(frozen=True)
class Step:
    number: int  # from 1, parents first
    node: Derivation
    children: tuple[int, ...]  # the steps that fill its gaps
    contributions: dict[str, float]  # weight times value, where that is not 0
    examples: tuple[Example, ...] = ()  # pairs that its rule comes from

    @property
    def name(self) -> str:
        return f"{self.node.rule.label}{self.number}"

    @property
    def score(self) -> float:
        return sum(self.contributions.values())


def _is_glue(node: Derivation) -> bool:
    """Whether the node only strings pieces together from the start of the sentence."""
    rule = node.rule
    only_gaps = rule.source == rule.target and len(rule.source) == len(node.children)
    return rule.label == "S" and only_gaps and set(rule.features) <= {"Glue"}


def _flattened(root: Derivation) -> Derivation:
    """The chain of glue rules as one node, which keeps long sentences shallow."""
    pieces, glue, stack = [], 0.0, [root]
    while stack:
        if _is_glue(node := stack.pop()):
            glue += node.rule.features.get("Glue", 0.0)
            stack += node.children[::-1]
        else:
            pieces.append(node)
    gaps = tuple(Gap(number, piece.rule.label) for number, piece in enumerate(pieces, 1))
    rule = Rule("S", gaps, gaps, {"Glue": glue}, ())
    return Derivation(rule, root.start, root.end, tuple(pieces))


def numbered_steps(root: Derivation, weights: Mapping[str, float]) -> list[Step]:
    nodes = list(_flattened(root).walk())
    numbers = {id(node): number for number, node in enumerate(nodes, 1)}
    steps = []
    for number, node in enumerate(nodes, 1):
        products = {
            name: weights.get(name, 0.0) * value for name, value in node.rule.features.items()
        }
        children = tuple(numbers[id(child)] for child in node.children)
        steps.append(
            Step(number, node, children, {name: value for name, value in products.items() if value})
        )
    return steps
