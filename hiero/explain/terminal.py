"""The two trees as text. A number names the same rule in both."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from hiero.explain.picture import direction
from hiero.explain.steps import Step
from hiero.grammar.rule import Example, Gap


def isolated(text: str) -> str:
    """Right-to-left text wrapped so that it does not reorder the line around it."""
    return f"\u2067{text}\u2069" if direction([text]) == "rtl" else text


def _items(step: Step, side: str) -> tuple[str | Gap, ...]:
    return step.node.rule.source if side == "source" else step.node.rule.target


def _side(step: Step, side: str) -> str:
    return isolated(
        " ".join(
            item if isinstance(item, str) else f"[{item.label}{step.children[item.number - 1]}]"
            for item in _items(step, side)
        )
    )


def rule_line(step: Step) -> str:
    return f"{step.name}  {_side(step, 'source')} → {_side(step, 'target')}"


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
        yield f"{branch}{step.name}  {_side(step, side)}"
        gaps = [item for item in _items(step, side) if isinstance(item, Gap)]
        for gap in reversed(gaps):
            fork, trunk = ("└─ ", "   ") if gap is gaps[-1] else ("├─ ", "│  ")
            stack.append((steps[step.children[gap.number - 1] - 1], indent + fork, indent + trunk))
