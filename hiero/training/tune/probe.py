"""Keeping an optimiser's step within what the k-best lists can speak for.

Lists hold only translations near those of earlier weights. If all are too short, an optimiser
can raise the reward for words far past what the lists need, at no cost that it sees; a real search
then writes far too much. So a step is first tried on a few lines, and halved while it harms them.
"""

from collections.abc import Callable

from hiero.base.jit import Array

_LINES = 64
_TOLERANCE = 0.015  # of BLEU in [0, 1]; so few lines vary about this much by chance
_MAX_HALVINGS = 6


def probe_lines(count: int) -> list[int]:
    """Lines from all over a dev set of this size."""
    return list(range(0, count, -(-count // _LINES)))


def trusted_step(
    start: Array, proposed: Array, before: float, probe: Callable[[Array], float]
) -> Array:
    """Weights on the way to `proposed`. `before` is what `probe` gives for `start`."""
    point = proposed
    for _ in range(_MAX_HALVINGS):
        if probe(point) >= before - _TOLERANCE:
            return point
        point = (start + point) / 2
    return start
