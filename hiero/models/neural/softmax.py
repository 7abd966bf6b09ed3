"""The probability of the next subword, by an adaptive softmax (Grave et al. 2017).

Subwords are numbered by frequency, and cut into bands. One softmax chooses among the first band and
a stand-in for each other band. Only a rare subword needs a second one, over its own band.
"""

from collections.abc import Sequence

import numpy as np

from hiero.base.jit import Array
from hiero.models.neural.arithmetic import ONE, ZERO, exp, kernel
from hiero.models.neural.layers import linear, take
from hiero.models.neural.tape import Parameter, Tape, Tensor

BAND_STARTS = (0, 512, 1536, 3584)  # the stand-in of band b has the id b - 1


@kernel
def _log_totals(logits: Array, largest: Array, out: Array) -> None:
    for row in range(len(logits)):
        total, shift = ZERO, largest[row]
        for column in range(logits.shape[1]):
            total += exp(logits[row, column] - shift)
        out[row] = shift + np.log(total)


@kernel
def _loss_gradient(
    logits: Array, totals: Array, rows: Array, columns: Array, smoothing: float
) -> None:
    """Turns `logits` into the gradient of the cross-entropy. Each row has one right column."""
    spread = np.float32(smoothing / logits.shape[1])
    for index, row in enumerate(rows):
        total = totals[row]
        for column in range(logits.shape[1]):
            logits[row, column] = exp(logits[row, column] - total) - spread
        logits[row, columns[index]] -= ONE - smoothing


def _choose(tape: Tape, states: Tensor, band: Parameter, contexts: Array, columns: Array) -> Array:
    needed, rows = np.unique(contexts, return_inverse=True)
    logits = linear(tape, take(tape, states, needed), band)
    totals = np.empty(len(needed), np.float32)
    _log_totals(logits.values, logits.values.max(axis=1), totals)
    chosen: Array = logits.values[rows, columns] - totals[rows]
    if tape.regularization:
        _loss_gradient(logits.values, totals, rows, columns, tape.regularization.smoothing)
        logits.receive(logits.values)
    return chosen


def bands_of(embeddings: Parameter) -> list[Parameter]:
    size = len(embeddings.values)
    starts = [start for start in BAND_STARTS if start < size]
    return list(map(embeddings.rows, starts, [*starts[1:], size]))


def log_probabilities(
    tape: Tape, states: Tensor, bands: Sequence[Parameter], contexts: Array, ids: Array
) -> Array:
    """The log probability of each id after the state that its entry of `contexts` names.

    The loss is minus their sum.
    """
    band_of = np.searchsorted(BAND_STARTS, ids, "right") - 1
    found = _choose(tape, states, bands[0], contexts, np.where(band_of, band_of - 1, ids))
    for band in range(1, len(bands)):
        if len(rare := np.flatnonzero(band_of == band)):
            columns = ids[rare] - BAND_STARTS[band]
            found[rare] += _choose(tape, states, bands[band], contexts[rare], columns)
    return found
