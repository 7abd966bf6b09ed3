"""Tying a pair's verbatim tokens to each other, so that rules can neither lose nor invent one.

A token that both sides have is an *anchor*: it is linked to its partner and to nothing else. A
rule never cuts a link, so it has either both or neither. Any other verbatim token becomes
UNMATCHED, which no input contains and no rule may write.
"""

import re
import unicodedata
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence

from hiero.text.corpus.links import Link
from hiero.text.segments.segment import NUMBER, UNMATCHED, Token

_ARGUMENT_NUMBER = re.compile(r"(?<=^%)(\d+)\$")

PlacedToken = tuple[int, Token]  # a verbatim token and its position in its sentence


def digits_of(number: str) -> tuple[int, ...]:
    return tuple(unicodedata.digit(digit) for digit in number if digit.isdecimal())


def value_of(token: Token) -> Hashable:
    """A key for what a verbatim token stands for.

    It is the same for 1,000 and 1.000, in any script's digits, and for %s and %2$s.
    """
    if token.word == NUMBER:
        return digits_of(token.verbatim)
    return _ARGUMENT_NUMBER.sub("", token.verbatim)


def _argument_number(placed: PlacedToken) -> int:
    match = _ARGUMENT_NUMBER.search(placed[1].verbatim)
    return int(match[1]) if match else 0


def _grouped(
    tokens: Sequence[PlacedToken], key: Callable[[Token], Hashable]
) -> dict[Hashable, deque[int]]:
    groups: dict[Hashable, deque[int]] = defaultdict(deque)
    for position, token in sorted(tokens, key=_argument_number):
        groups[token.word, key(token)].append(position)
    return groups


def find_anchors(source: Sequence[PlacedToken], target: Sequence[PlacedToken]) -> list[Link]:
    """Link the verbatim tokens of two sides.

    Equal tokens pair off in order. Then so do those of a kind, if both sides have as many.
    """
    anchors: list[Link] = []
    targets = _grouped(target, value_of)
    for key, positions in _grouped(source, value_of).items():
        anchors += zip(positions, targets[key], strict=False)
    # <file> may be <Datei>, but 5 miles are not 5 km.
    taken = {i for i, _ in anchors}, {j for _, j in anchors}
    sources, targets = (
        _grouped([one for one in side if one[0] not in used and one[1].word != NUMBER], lambda _: 0)
        for side, used in zip((source, target), taken, strict=True)
    )
    for key, positions in sources.items():
        if len(positions) == len(targets[key]):
            anchors += zip(positions, targets[key], strict=True)
    return sorted(anchors)


def anchored_words(
    source: Sequence[Token], target: Sequence[Token]
) -> tuple[tuple[list[str], list[str]], list[Link]]:
    """Give a pair's words as training would see them, and its anchors."""
    sides = source, target
    anchors = find_anchors(*([one for one in enumerate(side) if one[1].verbatim] for side in sides))
    sources, targets = (
        [UNMATCHED if one.verbatim and at not in ends else one.word for at, one in enumerate(side)]
        for side, ends in zip(
            sides, ({i for i, _ in anchors}, {j for _, j in anchors}), strict=True
        )
    )
    return (sources, targets), anchors


def with_anchors(links: Sequence[Link], anchors: Sequence[Link]) -> list[Link]:
    """An aligner's links, with the anchors in place of all that touch them."""
    sources, targets = {i for i, _ in anchors}, {j for _, j in anchors}
    return sorted([*anchors, *((i, j) for i, j in links if i not in sources and j not in targets)])
