"""The text form of learnt rules, which users may read and edit. See docs/preordering.md."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hiero.base.errors import HieroError, error_at
from hiero.base.lines import Lines, split_tokens

Order = tuple[int, ...]
VERSION = 1
HEADER_START = "hiero-preorder"


class LearntRule(NamedTuple):
    """Under `parent`, the children `items` took this `order` in `votes` of `total` cases."""

    parent: str
    items: tuple[str, ...]
    order: Order  # empty in the definition of a variable, whose name is the first item
    votes: int = 0
    total: int = 0

    def __str__(self) -> str:
        if not self.order:
            return f"{self.parent} ||| {self.items[0]} = {' '.join(self.items[1:])}"
        order = " ".join(str(index + 1) for index in self.order)
        return f"{self.parent} ||| {' '.join(self.items)} ||| {order} ||| {self.votes} {self.total}"


def format_rules(method: str, rules: Sequence[LearntRule]) -> list[str]:
    legend = "# parent ||| children ||| their new order ||| times in that order, times seen"
    return [f"{HEADER_START} {VERSION} {method}", legend, *map(str, rules)]


def _parse(tokens: list[str]) -> LearntRule:
    fields = [field.split(" ") for field in " ".join(tokens).split(" ||| ")]
    if len(fields) == 2 and len(fields[0]) == 1 and len(fields[1]) > 2 and fields[1][1] == "=":
        return LearntRule(fields[0][0], (fields[1][0], *fields[1][2:]), ())
    if len(fields) not in (3, 4) or len(fields[0]) != 1:
        raise ValueError("expected parent ||| children ||| order ||| counts")
    (parent,), items, order, counts = [*fields, ["0", "0"]][:4]
    if sorted(order) != sorted(str(number) for number in range(1, len(items) + 1)):
        raise ValueError(f"the order must hold each of the numbers 1 to {len(items)} once")
    if not re.fullmatch(r"[0-9]{1,12} [0-9]{1,12}", " ".join(counts)):
        raise ValueError("the counts must be two whole numbers, or be left out")
    return LearntRule(parent, tuple(items), tuple(int(n) - 1 for n in order), *map(int, counts))


def read_rules(file: Lines) -> tuple[str, Iterator[tuple[int, LearntRule]]]:
    """The method, and each rule with its line."""
    lines = [(number, split_tokens(line)) for number, line in enumerate(file, 1)]
    lines = [(number, tokens) for number, tokens in lines if tokens and tokens[0][0] != "#"]
    header = " ".join(lines[0][1]) if lines else ""
    match = re.fullmatch(rf"{HEADER_START} ([0-9]{{1,9}}) (rewrite|mined)", header)
    if not match:
        expected = f"{HEADER_START} {VERSION} rewrite (or mined)"
        cause = f"is not a file of preordering rules, which starts with: {expected}"
        raise HieroError(f"{file.name} {cause}; make one with `hiero preorder learn`")
    if int(match[1]) > VERSION:
        raise HieroError(
            f"{file.name} has rules of a newer format; upgrade hiero-mt, or learn again"
        )

    def rules() -> Iterator[tuple[int, LearntRule]]:
        for number, tokens in lines[1:]:
            try:
                yield number, _parse(tokens)
            except ValueError as error:
                raise error_at(file.name, number, str(error)) from None

    return match[2], rules()


def order_by(positions: Sequence[float | None]) -> Order:
    """Children sorted by target position. An unaligned one stays with the sibling after it."""
    following = next((place for place in reversed(positions) if place is not None), 0.0)
    filled = []
    for place in reversed(positions):
        following = following if place is None else place
        filled.append(following)
    return tuple(sorted(range(len(filled)), key=filled[::-1].__getitem__))
