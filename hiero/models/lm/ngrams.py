"""An estimated language model, as arrays."""

from typing import NamedTuple

from hiero.base.jit import Array


class Ngrams(NamedTuple):
    """All n-grams of one length. `contexts` and `suffixes` index those that are one shorter."""

    contexts: Array  # all but the last word
    suffixes: Array  # all but the first word
    words: Array  # the last word
    counts: Array


class Level(NamedTuple):
    ngrams: Ngrams
    probabilities: Array  # log10
    backoffs: Array  # log10; 0 for an n-gram that is no context


class Estimate(NamedTuple):
    vocabulary: list[str]
    levels: list[Level]
    fixed_discounts: list[int]  # the orders whose counts were too few to estimate discounts
