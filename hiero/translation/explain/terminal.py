"""The two trees as text. A number names the same rule in both."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from hiero.models.grammar.rule import Example, Gap
from hiero.text.trees.shapes import bracketed
from hiero.translation.explain.picture import direction
from hiero.translation.explain.steps import Step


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
    stack = [(steps[0], "", "")]
    while stack:
        step, branch, indent = stack.pop()
        yield f"{branch}{step.name_in(side)}  {_side(steps, step, side)}"
        gaps = [item for item in _items(step, side) if isinstance(item, Gap)]
        for gap in reversed(gaps):
            fork, trunk = ("└─ ", "   ") if gap is gaps[-1] else ("├─ ", "│  ")
            stack.append((steps[step.children[gap.number - 1] - 1], indent + fork, indent + trunk))
