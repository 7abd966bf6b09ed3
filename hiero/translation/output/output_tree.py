"""The parse tree that a derivation builds over its output."""

from collections.abc import Iterator, Sequence

from hiero.text.trees.head_trees import heads_of_shape, tree_of_heads
from hiero.text.trees.shapes import CLOSE, OPEN, SYMBOL, bracketed, shape_of, without_added_nodes
from hiero.text.trees.tree import escape
from hiero.translation.output.derivation import Derivation

_ROOT = OPEN + "ROOT"
_Filler = tuple[Derivation, str]  # and the label of the gap that it fills


def _own_marks(node: Derivation, label: str) -> Iterator[str | _Filler]:
    """A rule without a target tree is one node, with its label or else its gap's. Glue is none."""
    rule, items = node.rule, iter(node.rule.target)
    symbols = (SYMBOL,) * len(rule.target)
    label = label if rule.label == "X" else rule.label
    flat = symbols if node.is_glue or not symbols else (OPEN + label, *symbols, CLOSE)
    for mark in rule.target_shape or flat:
        if mark != SYMBOL or isinstance(item := next(items), str):
            yield mark
        else:
            yield node.children[item.number - 1], item.label


def _marks(root: Derivation) -> list[str]:
    marks: list[str] = []
    stack: list[str | _Filler] = [(root, "X")]
    while stack:
        if isinstance(item := stack.pop(), str):
            marks.append(item)
        else:
            stack += list(_own_marks(*item))[::-1]
    return marks


def output_heads(root: Derivation) -> list[int]:
    """Find each output word's head, for rules that build dependencies."""
    return heads_of_shape(_marks(root))


def output_tree(root: Derivation, words: Sequence[str], has_dependencies: bool) -> str:
    """In Penn brackets, under one ROOT and without the nodes that binarising added."""
    if has_dependencies and words:
        inner: Sequence[str] = shape_of(tree_of_heads(output_heads(root)))
    else:
        inner = without_added_nodes(_marks(root), also=_ROOT)
    return bracketed(
        [_ROOT, *inner, CLOSE], [escape(word).replace(" ", "\u00a0") for word in words]
    )
