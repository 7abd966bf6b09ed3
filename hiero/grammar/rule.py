"""A rule as people read it."""

import re
from dataclasses import dataclass

from hiero.grammar.escaping import LABEL, unescape
from hiero.text import split_tokens


@dataclass(frozen=True)
class Gap:
    number: int  # from 1, in source order
    label: str = "X"

    def __str__(self) -> str:
        return f"[{self.label},{self.number}]"


@dataclass(frozen=True)
class Rule:
    """`links` join words, by their positions among all symbols of the two sides."""

    label: str
    source: tuple[str | Gap, ...]
    target: tuple[str | Gap, ...]
    features: dict[str, float]
    links: tuple[tuple[int, int], ...]

    def __str__(self) -> str:
        source, target = (" ".join(map(str, side)) for side in (self.source, self.target))
        return f"[{self.label}] ||| {source} ||| {target}"


@dataclass(frozen=True)
class Example:
    """A sentence pair that a rule comes from, in tokens, and the positions of the rule's words."""

    origin: str  # such as "corpus, line 12" or "lesson 3"
    source: tuple[str, ...]
    target: tuple[str, ...]
    source_match: tuple[int, ...]
    target_match: tuple[int, ...]


def parse_source_side(phrase: str) -> tuple[str | Gap, ...]:
    """Words and gaps, written as in a native rule or as plain [X]."""
    side: list[str | Gap] = []
    for token in split_tokens(phrase):
        if match := re.fullmatch(rf"\[({LABEL})(,\d+)?\]", token):
            side.append(Gap(1 + sum(isinstance(item, Gap) for item in side), match[1]))
        else:
            side.append(unescape(token))
    return tuple(side)
