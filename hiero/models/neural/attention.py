"""Dot-product attention with several heads (Vaswani et al. 2017).

In training, word links may *guide* the first head (Chen et al. 2016), so that it need not spend its
first epochs on finding the alignment. The loss is then higher by GUIDE_WEIGHT times minus the log
of the attention that goes to the linked part of the source.
"""

import numpy as np

from hiero.base.jit import Array
from hiero.models.neural.arithmetic import ZERO, exp, kernel
from hiero.models.neural.tape import Tape, Tensor

HEAD_WIDTH = 64
KEY, VALUE = range(2)
GUIDE_WEIGHT = 0.3
_SCALE = np.float32(HEAD_WIDTH**-0.5)


@kernel
def _attend(queries: Array, encoded: Array, spans: Array, shares: Array, out: Array) -> None:
    for row in range(len(queries)):
        seen = encoded[spans[row, 0] : spans[row, 1]]
        for head in range(queries.shape[1]):
            share, best, total = shares[row, head], np.float32(-np.inf), ZERO
            for place in range(len(seen)):
                match = ZERO
                for column in range(HEAD_WIDTH):
                    match += queries[row, head, column] * seen[place, KEY, head, column]
                share[place], best = match, max(best, match)
            for place in range(len(seen)):
                share[place] = exp((share[place] - best) * _SCALE)
                total += share[place]
            for place in range(len(seen)):
                share[place] = weight = share[place] / total
                for column in range(HEAD_WIDTH):
                    out[row, head, column] += weight * seen[place, VALUE, head, column]


@kernel
def _attend_back(
    inputs: tuple[Array, Array],
    spans: Array,
    shares: Array,
    out: Array,
    gradient: Array,
    of_inputs: tuple[Array, Array],
) -> None:
    (queries, encoded), (of_queries, of_encoded) = inputs, of_inputs
    for row in range(len(queries)):
        seen = encoded[spans[row, 0] : spans[row, 1]]
        of_seen = of_encoded[spans[row, 0] : spans[row, 1]]
        for head in range(queries.shape[1]):
            mean = ZERO
            for column in range(HEAD_WIDTH):
                mean += gradient[row, head, column] * out[row, head, column]
            for place in range(len(seen)):
                share, of_share = shares[row, head, place], ZERO
                for column in range(HEAD_WIDTH):
                    of_share += gradient[row, head, column] * seen[place, VALUE, head, column]
                of_match = share * (of_share - mean) * _SCALE
                for column in range(HEAD_WIDTH):
                    of_seen[place, VALUE, head, column] += share * gradient[row, head, column]
                for column in range(HEAD_WIDTH):
                    of_seen[place, KEY, head, column] += of_match * queries[row, head, column]
                for column in range(HEAD_WIDTH):
                    of_queries[row, head, column] += of_match * seen[place, KEY, head, column]


@kernel
def _guide_back(
    inputs: tuple[Array, Array],
    spans: Array,
    shares: Array,
    guides: Array,
    of_inputs: tuple[Array, Array],
) -> None:
    (queries, encoded), (of_queries, of_encoded) = inputs, of_inputs
    for row in range(len(queries)):
        start, end, linked = guides[row, 0], guides[row, 1], np.float32(1e-9)
        if start >= end:
            continue
        for place in range(start, end):
            linked += shares[row, 0, place]
        for place in range(spans[row, 1] - spans[row, 0]):
            share, seen = shares[row, 0, place], spans[row, 0] + place
            error = share - (share / linked if start <= place < end else ZERO)
            of_match = error * np.float32(GUIDE_WEIGHT) * _SCALE
            for column in range(HEAD_WIDTH):
                of_encoded[seen, KEY, 0, column] += of_match * queries[row, 0, column]
            for column in range(HEAD_WIDTH):
                of_queries[row, 0, column] += of_match * encoded[seen, KEY, 0, column]


def attend(
    tape: Tape, queries: Tensor, encoded: Tensor, spans: Array, guides: Array | None = None
) -> Tensor:
    """Let each query attend to the rows of its own span. A row is a key beside its value.

    `guides` has the start and the end of each query's linked part, counted within its span.
    """
    heads = queries.values.shape[1] // HEAD_WIDTH

    def by_head(rows: Array) -> Array:
        return rows.reshape(-1, heads, HEAD_WIDTH)

    def split(query_rows: Array, encoded_rows: Array) -> tuple[Array, Array]:
        return by_head(query_rows), encoded_rows.reshape(-1, 2, heads, HEAD_WIDTH)

    inputs, out = split(queries.values, encoded.values), np.zeros_like(queries.values)
    shares = np.empty((len(spans), heads, np.diff(spans).max()), np.float32)
    _attend(*inputs, spans, shares, by_head(out))

    def pass_back(gradient: Array) -> None:
        of_inputs = split(queries.gradient_so_far(), encoded.gradient_so_far())
        _attend_back(inputs, spans, shares, by_head(out), by_head(gradient), of_inputs)
        if guides is not None:
            _guide_back(inputs, spans, shares, guides, of_inputs)

    return tape.record(out, pass_back)
