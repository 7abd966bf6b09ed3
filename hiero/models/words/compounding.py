"""Joining two output words into a compound, where the corpus would (Stymne and Cancedda 2011).

A compound is a *modifier*, a *filler* such as "s" or none, and a *head*.
"""

from typing import NamedTuple

from hiero.base.jit import Array
from hiero.models.words.classifier import probability, slots_of, word_shape

SHORTEST_PART = 3  # letters
_JOINS_FROM = 0.3  # probability. Learning misses many of a corpus's compounds, so it is low
_ACRONYM = "-CAPITALS"
_ENDINGS = (4, 3, 2)  # the last letters by which a new modifier gets its filler


def compound_clues(modifier: str, head: str) -> list[int]:
    first, second = modifier.lower(), head.lower()
    clues = ["", f"shapes {word_shape(modifier)} {word_shape(head)}", f"1 {first}", f"2 {second}"]
    for size in (1, 2, 3):
        clues += [f"1 -{first[-size:]}", f"2 -{second[-size:]}"]
    return slots_of(clues)


def may_join(modifier: str, head: str) -> bool:
    are_words = modifier.isalpha() and head.isalpha() and word_shape(head) != "capitals"
    return are_words and min(len(modifier), len(head)) >= SHORTEST_PART


def would_join(weights: Array, modifier: str, head: str) -> bool:
    return (
        may_join(modifier, head)
        and probability(weights, compound_clues(modifier, head)) >= _JOINS_FROM
    )


def filler_keys(modifier: str) -> list[str]:
    """List the keys of `Compounding.fillers` that fit a modifier, the closest first."""
    word = modifier.lower()
    if word_shape(modifier) == "capitals":
        return [modifier, _ACRONYM]
    return [word, *(f"-{word[-size:]}" for size in _ENDINGS), ""]


def compound_of(modifier: str, filler: str, head: str) -> str:
    """Write a compound. It has a capital if its head has one, unless a hyphen parts them."""
    if filler.endswith("-"):
        return modifier + filler + head
    first = modifier[0].upper() if head[0].isupper() else modifier[0].lower()
    return first + modifier[1:] + filler + head.lower()


class Compounding(NamedTuple):
    weights: Array  # for `compound_clues`; empty if the language writes few compounds
    fillers: dict[str, str]  # see `filler_keys`
    # Per modifier and head, with a space: the corpus's own filler, or None if it keeps them apart.
    pairs: dict[str, str | None]

    @property
    def is_used(self) -> bool:
        return len(self.weights) > 0

    def filler(self, modifier: str, head: str) -> str | None:
        """Choose what joins two words, or return None if they stay apart."""
        if (pair := f"{modifier} {head}") in self.pairs:
            return self.pairs[pair]
        if not would_join(self.weights, modifier, head):
            return None
        return next(
            (self.fillers[key] for key in filler_keys(modifier) if key in self.fillers), None
        )
