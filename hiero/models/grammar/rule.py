"""A rule as people read it."""

import re
from dataclasses import dataclass, field

from hiero.base.lines import split_tokens
from hiero.models.grammar.escaping import LABEL, unescape
from hiero.text.trees.shapes import Shape, bracketed
from hiero.text.trees.tree import escape


@dataclass(frozen=True)
class Gap:
    number: int  # from 1, in source order
    label: str = "X"

    def __str__(self) -> str:
        return f"[{self.label},{self.number}]"


@dataclass(frozen=True)
class Rule:
    """A synchronous rule, whose left-hand side is the nonterminal `label`.

    `links` join words, by their positions among all symbols of the two sides. A syntax-based rule
    has a tree over one side or both: `source_tree` and `target_tree`.
    """

    label: str
    source: tuple[str | Gap, ...]
    target: tuple[str | Gap, ...]
    features: dict[str, float]
    links: tuple[tuple[int, int], ...]
    source_shape: Shape = field(default=(), repr=False)
    target_shape: Shape = field(default=(), repr=False)

    @property
    def source_tree(self) -> str:
        """The tree over the source side, in Penn brackets; empty if it has none."""
        return bracketed(self.source_shape, [escape(str(item)) for item in self.source])

    @property
    def target_tree(self) -> str:
        return bracketed(self.target_shape, [escape(str(item)) for item in self.target])

    def __str__(self) -> str:
        source, target = (" ".join(map(str, side)) for side in (self.source, self.target))
        return f"[{self.label}] ||| {self.source_tree or source} ||| {target}"


@dataclass(frozen=True)
class Example:
    """A sentence pair that a rule comes from, in tokens, and the positions of the rule's words."""

    origin: str  # such as "corpus, line 12" or "lesson 3"
    source: tuple[str, ...]
    target: tuple[str, ...]
    source_match: tuple[int, ...]
    target_match: tuple[int, ...]


def parse_source_side(phrase: str) -> tuple[str | Gap, ...]:
    """Read a source side's words and gaps, the gaps written as in a native rule or as plain [X]."""
    side: list[str | Gap] = []
    for token in split_tokens(phrase):
        if match := re.fullmatch(rf"\[({LABEL})(,\d+)?\]", token):
            side.append(Gap(1 + sum(isinstance(item, Gap) for item in side), match[1]))
        else:
            side.append(unescape(token))
    return tuple(side)
