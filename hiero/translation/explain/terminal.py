"""The two trees as text. A number names the same rule in both."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from hiero.models.grammar.layout import GrammarTraits
from hiero.models.grammar.rule import Example, Gap
from hiero.models.grammar.sites import ADJOINED
from hiero.text.trees.drawing import branch_lines
from hiero.text.trees.projection import ROOT
from hiero.text.trees.shapes import bracketed
from hiero.translation.explain.picture import direction
from hiero.translation.explain.steps import Step
from hiero.translation.output.output_tree import output_heads
from hiero.translation.output.results import Translation


def isolated(text: str) -> str:
    """Right-to-left text wrapped so that it does not reorder the line around it."""
    return f"\u2067{text}\u2069" if direction([text]) == "rtl" else text


def _items(step: Step, side: str) -> tuple[str | Gap, ...]:
    return step.node.rule.source if side == "source" else step.node.rule.target


def _side(steps: Sequence[Step], step: Step, side: str) -> str:
    """Write one side of a step's rule, with the inner nodes of its tree if it has one."""
    texts = [
        item
        if isinstance(item, str)
        else f"[{steps[step.children[item.number - 1] - 1].name_in(side)}]"
        for item in _items(step, side)
    ]
    shape = step.node.rule.source_shape if side == "source" else step.node.rule.target_shape
    if side == "source":  # a gap has the label of its node, which then needs no brackets
        items = iter(_items(step, side))
        gaps = [at for at, mark in enumerate(shape) if not mark and isinstance(next(items), Gap)]
        shape = tuple(
            mark for at, mark in enumerate(shape) if not (at - 1 in gaps or at + 1 in gaps)
        )
    return isolated(bracketed(shape[1:-1], texts) if shape[1:-1] else " ".join(texts))


def rule_line(steps: Sequence[Step], step: Step) -> str:
    name = ":".join(dict.fromkeys(map(step.name_in, ("source", "target"))))
    return f"{name}  {_side(steps, step, 'source')} → {_side(steps, step, 'target')}"


def _marked(words: Sequence[str], match: Sequence[int]) -> str:
    runs = groupby(enumerate(words), key=lambda placed: placed[0] in match)
    texts = ((is_match, " ".join(word for _, word in run)) for is_match, run in runs)
    return isolated(" ".join(f"⟦{text}⟧" if is_match else text for is_match, text in texts))


def example_lines(example: Example) -> list[str]:
    head = f"    {example.origin}: "
    return [
        head + _marked(example.source, example.source_match),
        " " * len(head) + _marked(example.target, example.target_match),
    ]


def word_scores(scores: Sequence[tuple[str, float]]) -> str:
    return "  ".join(f"{isolated(word)} {score:.2f}" for word, score in scores)


def tree_lines(steps: Sequence[Step], side: str) -> Iterator[str]:
    """The "source" or the "target" tree, its nodes in that side's order."""

    def children(step: Step) -> list[Step]:
        gaps = (item for item in _items(step, side) if isinstance(item, Gap))
        return [steps[step.children[gap.number - 1] - 1] for gap in gaps]

    return branch_lines(
        steps[0], children, lambda step: f"{step.name_in(side)}  {_side(steps, step, side)}"
    )


def structure_lines(translation: Translation, traits: GrammarTraits) -> list[str]:
    """Show under a title the output's dependencies or adjunctions, if its rules build such."""
    if traits.source_trees == "adjoining":
        return [
            f"Derived tree, with {ADJOINED} on each node that an adjunction adds",
            translation.tree,
        ]
    if not (traits.builds_dependencies and translation.words):
        return []
    heads = output_heads(translation.derivation)
    lines = branch_lines(
        heads.index(ROOT),
        lambda word: [at for at, head in enumerate(heads) if head == word],
        lambda word: isolated(translation.words[word]),
    )
    return ["Target dependency tree", *lines]
