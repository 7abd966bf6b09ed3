"""Soft syntax (Vilar, Stein and Ney 2008): how near a rule's spans come to tree nodes."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, Record, inline, kernel, wide

VARIANTS = ("Binary", "Linear", "Exponential", "Relative")
BINARY, LINEAR, EXPONENTIAL, RELATIVE, WEIGHT = range(5)  # columns of a rule's running sums
UNPARSED = 255
_EXP = np.exp(-np.arange(UNPARSED))


class Constituents(NamedTuple):
    """The spans of the nodes of a side's parse trees, each [start, end).

    Sentence s has the nodes `spans[offsets[s]:offsets[s + 1]]`.
    """

    spans: Array
    offsets: Array
    parsed: Array  # per sentence


@kernel
def _fill_distances(offsets: Array, trees: Constituents, distances: Array) -> None:
    longest = distances.shape[1]
    for sentence in range(len(offsets) - 1):
        first, size = offsets[sentence], offsets[sentence + 1] - offsets[sentence]
        for position in range(first, first + size):
            for extra in range(longest):  # every word is a node
                distances[position, extra] = extra if trees.parsed[sentence] else UNPARSED
        if not trees.parsed[sentence]:
            continue
        for node in range(trees.offsets[sentence], trees.offsets[sentence + 1]):
            left, right = trees.spans[node, 0], trees.spans[node, 1]
            if not 1 < right - left < 2 * longest:
                continue  # never nearer than a single word
            for start in range(max(0, left - longest + 1), min(size, right)):
                for extra in range(longest):
                    distance = abs(start - left) + abs(start + extra + 1 - right)
                    distances[first + start, extra] = min(distance, distances[first + start, extra])


def node_distances(offsets: Array, trees: Constituents | None, max_phrase: int) -> Array:
    """The paper's m for each span: the fewest words to add or delete to reach a node."""
    distances = np.empty((0 if trees is None else offsets[-1], max_phrase), np.uint8)
    if trees is not None:
        _fill_distances(offsets, trees, distances)
    return distances


@inline
def add_scores(distances: Array, extent: Record, gaps: int, count: float, sums: Array) -> None:
    """Add one occurrence: each variant's product over the rule's span and its gaps' spans."""
    distance = wide(distances[extent.start, extent.length - 1])
    if distance == UNPARSED:
        return
    total, linear = distance, distance + 1
    lengths, padded = wide(extent.length), extent.length + distance
    for gap in range(gaps):
        start, length = wide(extent.start) + extent.gap_starts[gap], extent.gap_lengths[gap]
        distance = wide(distances[start, length - 1])
        total, linear = total + distance, linear * (distance + 1)
        lengths, padded = lengths * length, padded * (length + distance)
    sums[BINARY] += count * (total == 0)
    sums[LINEAR] += count / linear
    sums[EXPONENTIAL] += count * _EXP[total]
    sums[RELATIVE] += count * lengths / padded
    sums[WEIGHT] += count
