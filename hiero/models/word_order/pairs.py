"""The reordering model's last layer, which judges each pair of positions in a sentence.

A pair's hidden vector is the sum of what its two positions, their distance and their place in the
parse contribute, cut off at 0. Two products with that give the logit of a *jump* from the first to
the second, and that of a *swap* of the two.
"""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.models.neural.arithmetic import ZERO, inline, kernel

JUMP, SWAP = range(2)
REACH = 20  # longer distances count as this one; swaps beyond it are not learnt
UNLINKED = -1  # as a position's rank


class PairLayer(NamedTuple):
    """The layer's inputs and weights, or their gradients."""

    froms: Array  # per position
    tos: Array
    distances: Array  # per distance from -REACH to REACH
    joints: Array  # per clue: see `Clues.pairs`
    outputs: Array  # a row for JUMP and one for SWAP

    def of_rows(self, rows: slice) -> "PairLayer":
        """Take one sentence's positions from those of several."""
        return self._replace(froms=self.froms[rows], tos=self.tos[rows])


@inline
def _distance(first: int, second: int) -> int:
    return min(max(second - first, -REACH), REACH) + REACH


@inline
def _joint(joints: Array, first: int, second: int) -> int:
    return joints[first, second] if len(joints) else 0


@inline
def _score_row(layer: PairLayer, joints: Array, first: int, hidden: Array, logits: Array) -> None:
    own, jumps, swaps = layer.froms[first], layer.outputs[JUMP], layer.outputs[SWAP]
    for second in range(len(layer.tos)):
        other, distance = layer.tos[second], layer.distances[_distance(first, second)]
        joint, vector = layer.joints[_joint(joints, first, second)], hidden[second]
        jump = swap = ZERO
        for unit in range(len(own)):
            value = vector[unit] = max(own[unit] + other[unit] + distance[unit] + joint[unit], ZERO)
            jump, swap = jump + value * jumps[unit], swap + value * swaps[unit]
        logits[JUMP, second], logits[SWAP, second] = jump, swap


@inline
def _normalize_jumps(jumps: Array, first: int) -> None:
    """Turn logits into log probabilities. No jump stays where it is, or leads to position 0."""
    jumps[0] = jumps[first] = -np.inf
    best, total = -np.inf, 0.0
    for logit in jumps:
        best = max(best, logit)
    for logit in jumps:
        total += np.exp(np.float32(logit - best))
    for second in range(len(jumps)):
        jumps[second] -= best + np.log(total)


@kernel
def score_pairs(layer: PairLayer, joints: Array, hidden: Array, out: Array) -> None:
    """Fill `out[first, kind, second]` with the log probability of a jump, and a swap's log odds."""
    for first in range(len(out) - 1):
        _score_row(layer, joints, first, hidden, out[first])
        _normalize_jumps(out[first, JUMP], first)


@inline
def _errors(ranks: Array, first: int, logits: Array) -> tuple[float, float]:
    """Turn one position's logits into the gradients of its two losses, and return those losses."""
    _normalize_jumps(logits[JUMP], first)
    jump_loss = swap_loss = 0.0
    for second, rank in enumerate(ranks):
        is_next = rank == ranks[first] + 1
        jump_loss -= logits[JUMP, second] if is_next else 0.0
        logits[JUMP, second] = np.exp(logits[JUMP, second]) - is_next
        chance, logits[SWAP, second] = 1 / (1 + np.exp(-logits[SWAP, second])), 0
        if 0 < first < second < len(ranks) - 1 and second - first <= REACH and rank != UNLINKED:
            is_swapped = rank < ranks[first]
            swap_loss -= np.log(max(chance if is_swapped else 1 - chance, 1e-12))
            logits[SWAP, second] = chance - is_swapped
    return jump_loss, swap_loss


@kernel
def learn_pairs(
    layer: PairLayer,
    joints: Array,
    ranks: Array,
    scratch: tuple[Array, Array],
    gradients: PairLayer,
) -> tuple[float, float]:
    """Add to `gradients` those of a sentence's losses, and return these: of jumps, and of swaps.

    `ranks` tells when each position is translated, from 0.
    """
    (hidden, logits), jump_loss, swap_loss = scratch, 0.0, 0.0
    jumps, swaps = layer.outputs[JUMP], layer.outputs[SWAP]
    of_jumps, of_swaps = gradients.outputs[JUMP], gradients.outputs[SWAP]
    for first in range(len(ranks) - 1):
        if ranks[first] == UNLINKED:
            continue
        _score_row(layer, joints, first, hidden, logits)
        losses = _errors(ranks, first, logits)
        jump_loss, swap_loss = jump_loss + losses[0], swap_loss + losses[1]
        for second in range(1, len(ranks)):
            jump, swap, vector = logits[JUMP, second], logits[SWAP, second], hidden[second]
            for unit in range(len(vector)):
                of_jumps[unit] += jump * vector[unit]
                of_swaps[unit] += swap * vector[unit]
            for unit in range(len(vector)):
                vector[unit] = jump * jumps[unit] + swap * swaps[unit] if vector[unit] > 0 else ZERO
            for total in (
                gradients.froms[first],
                gradients.tos[second],
                gradients.distances[_distance(first, second)],
                gradients.joints[_joint(joints, first, second)],
            ):
                for unit in range(len(vector)):
                    total[unit] += vector[unit]
    return jump_loss, swap_loss
