"""The network for one pair, word by word, in float64 and plain numpy."""

import numpy as np

from hiero.models.neural.softmax import BAND_STARTS
from hiero.models.neural.subwords import END


def normalized(x, weights):
    return (x - x.mean()) / np.sqrt(x.var() + 1e-5) * (1 + weights[0]) + weights[1]


def log_softmax(x):
    return x - np.logaddexp.reduce(x)


def sigmoid(x):
    return 1 / (1 + np.exp(-x))


def embedded(w, side, ids):
    return [
        normalized(
            w[f"{side}.embeddings"][one] + w[f"{side}.places"][min(at, 127)], w[f"{side}.norm"]
        )
        for at, one in enumerate(ids)
    ]


def lstm(w, name, inputs):
    state = cell = np.zeros(w[f"{name}.recurrent"].shape[1])
    for x in inputs:
        sums = w[f"{name}.input"] @ x + w[f"{name}.recurrent"] @ state
        enter, keep, show, content = np.split(sums, 4)
        cell = sigmoid(keep + 1) * cell + sigmoid(enter) * np.tanh(content)
        state = sigmoid(show) * np.tanh(cell)
        yield state


def attention(w, name, x, memory):
    query = w[f"{name}.query"] @ normalized(x, w[f"{name}.attention.norm"])
    keys, values = np.hsplit(memory @ w[f"{name}.memory"].T, 2)
    heads = [slice(start, start + 64) for start in range(0, len(x), 64)]
    shares = [np.exp(log_softmax(keys[:, head] @ query[head] / 8)) for head in heads]
    found = [share @ values[:, head] for share, head in zip(shares, heads, strict=True)]
    return w[f"{name}.context"] @ np.concatenate(found)


def log_probability(embeddings, state, wanted, smoothing):
    def choice(band, column):
        scores = log_softmax(np.split(embeddings, BAND_STARTS[1:])[band] @ state)
        return (1 - smoothing) * scores[column] + smoothing * scores.mean()

    band = max(band for band, start in enumerate(BAND_STARTS) if start <= wanted)
    if band == 0:
        return choice(0, wanted)
    return choice(0, band - 1) + choice(band, wanted - BAND_STARTS[band])


def scores(matrices, source, target, smoothing=0.0):
    """The log probability of each target id."""
    w = {name: matrix.astype(float) for name, matrix in matrices.items()}
    xs = embedded(w, "source", source)
    both = np.hstack([list(lstm(w, "forward", xs)), list(lstm(w, "backward", xs[::-1]))[::-1]])
    memory = np.array([normalized(x, w["memory.norm"]) for x in xs + both])

    xs = np.array(embedded(w, "target", [END, *target[:-1]]))
    xs = xs + list(lstm(w, "first", xs))
    xs = xs + [attention(w, "first", x, memory) for x in xs]
    xs = xs + list(lstm(w, "second", [normalized(x, w["second.norm"]) for x in xs]))
    xs = xs + [attention(w, "second", x, memory) for x in xs]
    hidden = [np.maximum(w["hidden.in"] @ normalized(x, w["hidden.norm"]), 0) for x in xs]
    xs = xs + hidden @ w["hidden.out"].T
    return [
        log_probability(w["target.embeddings"], normalized(x, w["output.norm"]), wanted, smoothing)
        for x, wanted in zip(xs, target, strict=True)
    ]
