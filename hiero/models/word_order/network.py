"""The reordering model: a small network that reads the source, and tells in what order to take it.

Two LSTMs read a sentence's clues, one each way. `pairs.py` then judges each pair of positions. It
sees no target words, so it runs once for a sentence, and the search only looks its results up.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.models.neural.layers import add, dropout, linear, normalize, take
from hiero.models.neural.lstm import GATES, both_ways
from hiero.models.neural.tape import Parameter, Tape, Tensor
from hiero.models.word_order.clues import Clues
from hiero.models.word_order.pairs import REACH, PairLayer, learn_pairs, score_pairs

WIDTH = 64


def shapes(clues: int) -> dict[str, tuple[int, int]]:
    """The shape of every matrix of weights, for so many distinct clues."""
    found = {"clues": (clues, WIDTH), "distances": (2 * REACH + 1, WIDTH), "outputs": (2, WIDTH)}
    found |= dict.fromkeys(("clues.norm", "context.norm"), (2, WIDTH))
    for way in ("forward", "backward"):
        found[f"{way}.input"] = GATES * WIDTH // 2, WIDTH
        found[f"{way}.recurrent"] = GATES * WIDTH // 2, WIDTH // 2
    return found | dict.fromkeys(("froms", "tos"), (WIDTH, WIDTH))


class OrderNetwork:
    """Safe to share between threads, as long as nothing trains it."""

    def __init__(self, weights: Mapping[str, Parameter]) -> None:
        self._weights = weights

    def _encode(self, tape: Tape, sentences: Sequence[Clues]) -> list[Tensor]:
        """Run all but the last layer. Returns a `PairLayer`'s tensors, for all the sentences."""
        weights, ids = self._weights, np.concatenate([one.words for one in sentences])
        offsets = np.cumsum([0, *(len(one.words) for one in sentences)])
        x, *others = (take(tape, weights["clues"], column) for column in ids.T.copy())
        for other in others:
            x = add(tape, x, other)
        x = dropout(tape, normalize(tape, x, weights["clues.norm"]))
        context = both_ways(tape, x, Runs(offsets, np.arange(len(ids))), weights)
        x = normalize(tape, add(tape, x, dropout(tape, context)), weights["context.norm"])
        own = [linear(tape, x, weights[name]) for name in ("froms", "tos")]
        return [*own, weights["distances"], weights["clues"], weights["outputs"]]

    def scores(self, sentences: Sequence[Clues]) -> Iterator[Array]:
        """Judge all pairs of each sentence's positions, as `score_pairs` does."""
        whole, start = PairLayer(*(tensor.values for tensor in self._encode(Tape(), sentences))), 0
        for sentence in sentences:
            size = len(sentence.words)
            layer, start = whole.of_rows(slice(start, start + size)), start + size
            out = np.zeros((size, 2, size), np.float32)
            score_pairs(layer, sentence.pairs, np.empty_like(layer.tos), out)
            yield out

    def losses(self, tape: Tape, sentences: Sequence[Clues], ranks: Sequence[Array]) -> Array:
        """Sum the losses of jumps and of swaps, and start their gradients on the way back."""
        tensors, start, total = self._encode(tape, sentences), 0, np.zeros(2)
        values = PairLayer(*(tensor.values for tensor in tensors))
        gradients = PairLayer(*(tensor.gradient_so_far() for tensor in tensors))
        for sentence, own in zip(sentences, ranks, strict=True):
            rows, start = slice(start, start + len(own)), start + len(own)
            layer, of_layer = values.of_rows(rows), gradients.of_rows(rows)
            scratch = np.empty_like(layer.tos), np.empty((2, len(own)), np.float32)
            total += learn_pairs(layer, sentence.pairs, own, scratch, of_layer)
        return total
