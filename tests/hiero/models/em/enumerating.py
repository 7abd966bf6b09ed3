"""What the tests of all EM models share: sums over listed derivations, and small corpora."""

import math
from itertools import pairwise

import numpy as np
import pytest

import hiero
from hiero.models.em.driver import Driver
from hiero.models.syntax import derived
from hiero.models.syntax.extraction import TreeFiles, read_parsed
from hiero.models.syntax.presets import preset_of
from tests.helpers import write


def shuffle_tables(model, seed):
    """Give the events any probabilities, so that no two can be mixed up unnoticed."""
    tables = model.tables
    tables.maximize(np.random.default_rng(seed).uniform(0.1, 1, len(tables.probabilities)))


def check_against(model, pair, derivations):
    """Compare inside, the expected counts and Viterbi with those of derivations, as event lists."""
    probabilities, driver = model.tables.probabilities, Driver([pair], 1, 1)
    weights = [probabilities[events].prod() for events in derivations]
    likelihood, counts = driver.expect(model)
    ((_, best),) = driver.best_derivations(model)
    if not derivations:
        assert (likelihood, best, counts.any()) == (0, [], False)
        return None
    expected = np.zeros(len(counts))
    for events, weight in zip(derivations, weights, strict=True):
        np.add.at(expected, events, weight / sum(weights))
    assert likelihood == pytest.approx(math.log(sum(weights)))
    assert counts[1:] == pytest.approx(expected[1:], abs=1e-9)
    return best, math.log(max(weights))


def check_rises(curve):
    assert all(later >= earlier - 1e-9 for earlier, later in pairwise(curve))
    assert curve[-1] > curve[0]


def parsed(folder, pairs, **settings):
    """Read pairs of trees as a preset does. Returns the text, a driver and the chosen settings."""
    text, trees = [], []
    for side in range(2):
        text.append(write(folder / f"{side}", *(" ".join(pair[side].words()) for pair in pairs)))
        trees.append(write(folder / f"{side}.trees", *(pair[side] for pair in pairs)))
    preset = preset_of(settings := hiero.ExtractSettings(**settings))
    chosen = preset.resolved(vars(settings))
    read, _ = read_parsed(TreeFiles((*text, None), trees, folder / "g"), preset, chosen)
    return read, derived.new_driver(read, 1), chosen
