"""A translation with what a reviser should check in it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Draft:
    """A translation for a reviser, with what should be checked in it.

    `confidence`, from 0 to 1, is the share of its words that a translator would use too.
    """

    text: str
    confidence: float
    unknown_words: tuple[str, ...] = ()  # as they were typed; they are copied
    doubtful: tuple[tuple[int, int], ...] = ()  # start and end in `text` of each doubtful word
