"""Keeping the costs of grave faults high, as far as the dev set shows no harm in that.

BLEU counts a lost "not" as one wrong word, so an optimiser leaves its cost low. The optimiser never
sees the raised costs, or it would undo them by other weights.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from hiero.training.tune.optimizers import Pool, pool_objective
from hiero.translation.features.built_in import with_least_costs

_STRICTNESS = (1.0, 0.6, 0.3)  # times each feature's least cost
_TOLERANCE = 0.002  # of BLEU in [0, 1]


def strictest_harmless(
    weights: Mapping[str, float], names: Sequence[str], pool: Pool
) -> dict[str, float]:
    """Raise the costs among some weights. `names` are those of the pool's columns."""
    choices = [with_least_costs(weights, strictness) for strictness in _STRICTNESS]
    if choices[0] == choices[-1]:
        return choices[0]
    scores = [pool_objective(pool, np.array([one[name] for name in names])) for one in choices]
    return next(
        one for one, score in zip(choices, scores, strict=True) if score >= max(scores) - _TOLERANCE
    )
