"""Where a dependent's translation goes (Quirk, Menezes and Cherry 2005).

A *place* counts the dependents from their head outwards: -1 is the nearest before it, and 1 the
nearest after it. The model gives each target place a probability, from the source's dependent, its
head and its own place. Ever narrower contexts refine that, as far as their counts bear (Witten and
Bell 1991). The counts are stored as rules of the grammar, so that export and import keep them.
"""

import math
from collections.abc import Iterator

import numpy as np

from hiero.base.jit import Array, allocating_kernel, inline
from hiero.base.sharing import cached
from hiero.models.elementary.matching import Matcher
from hiero.models.grammar.rule import Rule
from hiero.text.trees.shapes import CLOSE, OPEN, SYMBOL

FARTHEST = 4  # a place further out counts as this one
PLACES = (*range(-FARTHEST, 0), *range(1, FARTHEST + 1))
LEXICAL_LEVELS = ("word", "of")
HEAD, OWN = -1, -2  # in an order: the head, and a dependent that the treelet has itself
_ENTRY = OPEN + "%order"
_DOUBT = 3  # how many counts each kind of outcome gives to the wider context
_BEAM = 64

Context = tuple[tuple[str, str], ...]
TaggedWord = tuple[str, str | None]


def contexts(dependent: TaggedWord, head: TaggedWord, place: int) -> Iterator[Context]:
    """Yield a dependent's contexts, from the widest on."""
    levels = (
        ("side", "left" if place < 0 else "right"),
        ("tag", dependent[0]),
        ("under", head[0]),
        ("place", str(place)),
        ("word", dependent[1] or ""),
        ("of", head[1] or ""),
    )
    return (levels[:count] for count in range(1, len(levels) + 1))


def entry(context: Context, place: int, count: int) -> Rule:
    shape = (_ENTRY, *(mark for name, _ in context for mark in (OPEN + name, SYMBOL, CLOSE)), CLOSE)
    features = {"RuleCount": 1.0, "CountEF": math.log10(1 + count)}
    return Rule("X", tuple(value for _, value in context), (str(place),), features, (), shape)


class OrderModel:
    def __init__(self, matcher: Matcher) -> None:
        self._matcher = matcher
        self._counts = cached(self._read_counts, 1 << 16)

    def _read_counts(self, context: Context) -> Array:
        matcher, counts = self._matcher, np.zeros(len(PLACES))
        symbols = (one for name, value in context for one in (OPEN + name, value, CLOSE))
        for rule, frequency in matcher.best_rules(
            matcher.follow(0, _ENTRY, *symbols, CLOSE), len(PLACES)
        ):
            place = " ".join(
                matcher.grammar.target_words[at] for at in matcher.grammar.target_side(rule)[0]
            )
            counts[[place == str(one) for one in PLACES]] = 10**frequency - 1
        return counts

    def log_probabilities(self, dependent: TaggedWord, head: TaggedWord, place: int) -> Array:
        """Give each of `PLACES` its log10 probability. With no counts, `place` is likeliest."""
        probabilities = (1.0 + np.equal(PLACES, place)) / (len(PLACES) + 1)
        for counts in map(self._counts, contexts(dependent, head, place)):
            if doubt := _DOUBT * np.count_nonzero(counts):
                probabilities = (counts + doubt * probabilities) / (counts.sum() + doubt)
        return np.log10(probabilities)


@inline
def _score(order: Array, logs: Array) -> float:
    head, total = 0, 0.0
    while order[head] != HEAD:
        head += 1
    for place, item in enumerate(order):
        if item >= 0:
            away = min(max(place - head, -FARTHEST), FARTHEST)
            total += logs[item, FARTHEST + away - (away > 0)]
    return total


@allocating_kernel
def best_orders(logs: Array, before: int, after: int, most: int) -> tuple[Array, Array]:
    """Find the best ways to put loose dependents among a head's own, and their scores.

    `logs` has each loose one's log probabilities, and the head has so many of its own on each side.
    A row of the result has HEAD, OWN and the loose ones' numbers. They are put in one at a time.
    """
    orders, scores = np.full((1, before + 1 + after), OWN), np.zeros(1)
    orders[0, before] = HEAD
    for item in range(len(logs)):
        size = orders.shape[1] + 1
        grown, scores = np.empty((len(orders) * size, size), np.int64), np.empty(len(orders) * size)
        for row in range(len(grown)):
            old, place = orders[row // size], row % size
            for column in range(size):
                grown[row, column] = item if column == place else old[column - (column > place)]
            scores[row] = _score(grown[row], logs)
        kept = np.argsort(-scores, kind="mergesort")[:_BEAM]
        orders, scores = grown[kept], scores[kept]
    return orders[:most], scores[:most]
