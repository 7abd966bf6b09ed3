"""Many sparse logistic regressions at once: one for each stem of a side."""

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array, allocating_kernel, inline
from hiero.models.lexicon.tables import CAUTION

_RATE = 0.7
_TOUCHED = 1e-12  # as good as 0, but tells that a stem is listed already
_LEAST_TOGETHER, _LEAST_G2, _MOST_ASSOCIATES = 3, 8.0, 30


@inline
def _g2(both: int, first: int, second: int, total: int) -> float:
    """Dunning's log-likelihood ratio of two events, given their counts among `total` trials."""
    cells = both, first - both, second - both, total - first - second + both
    rows = first, first, total - first, total - first
    columns = second, total - second, second, total - second
    ratio = 0.0
    for at in range(4):
        if cells[at]:
            ratio += 2 * cells[at] * np.log(cells[at] * total / (rows[at] * columns[at]))
    return ratio


@allocating_kernel
def associates(pairs_with: Runs, predicted: Runs, uses: Array) -> Array:
    """List the stems that come with each given stem most clearly, as `given << 32 | predicted`.

    `pairs_with` has the sentence pairs of each given stem. Only stems in `uses` are listed.
    """
    size, total = len(pairs_with.offsets) - 1, len(predicted.offsets) - 1
    found, count = np.empty(size * _MOST_ASSOCIATES, np.int64), 0
    together, seen = np.zeros(len(uses), np.int64), np.empty(len(uses), np.int64)
    for given in range(size):
        pairs, kinds = (
            pairs_with.values[pairs_with.offsets[given] : pairs_with.offsets[given + 1]],
            0,
        )
        for pair in pairs:
            for stem in predicted.values[predicted.offsets[pair] : predicted.offsets[pair + 1]]:
                if stem < len(uses):
                    if not together[stem]:
                        seen[kinds], kinds = stem, kinds + 1
                    together[stem] += 1
        ratios = np.zeros(kinds)
        for place, other in enumerate(seen[:kinds]):
            both, together[other] = together[other], 0
            if both >= _LEAST_TOGETHER and both * total > len(pairs) * uses[other]:
                ratios[place] = _g2(both, len(pairs), uses[other], total)
        for _ in range(min(kinds, _MOST_ASSOCIATES)):
            best = ratios.argmax()
            if ratios[best] < _LEAST_G2:
                break
            found[count], ratios[best] = given << 32 | seen[best], 0
            count += 1
    return found[:count]


@allocating_kernel
def fit(
    given: Runs,
    predicted: Runs,
    features: Runs,
    decay: Array,
    model: tuple[Array, Array],
    order: Array,
) -> tuple[Array, Array]:
    """Fit the regressions by AdaGrad, going through the pairs in `order`.

    `features` lists per given stem the stems that it predicts. `model` is updated: it has a bias
    per stem, and a weight per feature. Returns the evidence that each of `predicted` had last,
    and per stem, how often a pair lacked it although its log odds were above -CAUTION.
    """
    biases, weights = model
    size = len(biases)
    squares, bias_squares = np.full(len(weights), 0.1), np.full(size, 0.1)
    evidence, errors, found = np.zeros(size), np.zeros(size), np.zeros(len(predicted.values))
    misses = np.zeros(size, np.int64)
    last_turn, touched = np.full(size, -1), np.empty(size, np.int64)
    for turn, pair in enumerate(order):
        sources, count = given.values[given.offsets[pair] : given.offsets[pair + 1]], 0
        own = slice(predicted.offsets[pair], predicted.offsets[pair + 1])
        stems, own_evidence = predicted.values[own], found[own]
        for stem in stems:
            if stem < size:
                touched[count], errors[stem] = stem, 1.0
                count += 1
        for source in sources:
            for feature in range(features.offsets[source], features.offsets[source + 1]):
                target = features.values[feature]
                if errors[target] == 0:
                    touched[count], errors[target] = target, _TOUCHED
                    count += 1
                evidence[target] += weights[feature]
        for place, stem in enumerate(stems):
            own_evidence[place] = evidence[stem] if stem < size else 0.0
        for target in touched[:count]:
            misses[target] += errors[target] < 1 and biases[target] + evidence[target] > -CAUTION
            errors[target] -= 1 / (1 + np.exp(-biases[target] - evidence[target]))
            # The pairs since its last turn had neither the stem nor any evidence of it.
            skipped = turn - last_turn[target] - 1
            slope = errors[target] - skipped / (1 + np.exp(-biases[target]))
            bias_squares[target] += slope**2
            biases[target] += _RATE * slope / np.sqrt(bias_squares[target])
            last_turn[target] = turn
        for source in sources:
            for feature in range(features.offsets[source], features.offsets[source + 1]):
                slope = errors[features.values[feature]] - decay[source] * weights[feature]
                squares[feature] += slope**2
                weights[feature] += _RATE * slope / np.sqrt(squares[feature])
        for target in touched[:count]:
            evidence[target] = errors[target] = 0
    return found, misses
