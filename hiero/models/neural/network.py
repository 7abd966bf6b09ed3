"""The network: log p(target | source), subword by subword.

Two LSTMs read the source, one each way. Over the target there are two rounds of an LSTM and then
attention to the source, and one feed-forward layer. Each layer adds to what came before it. No
LSTM waits for its own round's attention, so all other work is a few large matrix products.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.models.neural.attention import attend
from hiero.models.neural.layers import add, dropout, linear, normalize, relu, take
from hiero.models.neural.lstm import GATES, both_ways, lstm
from hiero.models.neural.softmax import bands_of, log_probabilities
from hiero.models.neural.tape import Parameter, Tape, Tensor
from hiero.models.neural.trie import Trie, build_trie

_PLACES = 128  # later places in a sentence share the last one's embedding
_ROUNDS = ("first", "second")


class Sizes(NamedTuple):
    width: int  # a multiple of attention.HEAD_WIDTH
    source_subwords: int
    target_subwords: int


def shapes(sizes: Sizes) -> dict[str, tuple[int, int]]:
    """The shape of every matrix of weights. One that is multiplied has a row for each output."""
    width, half = sizes.width, sizes.width // 2
    norm = 2, width
    found = {
        "source.embeddings": (sizes.source_subwords, width),
        "source.places": (_PLACES, width),
        "source.norm": norm,
        "memory.norm": norm,
        "target.embeddings": (sizes.target_subwords, width),
        "target.places": (_PLACES, width),
        "target.norm": norm,
        "hidden.norm": norm,
        "hidden.in": (2 * width, width),
        "hidden.out": (width, 2 * width),
        "output.norm": norm,
    }
    for name, own in {"forward": half, "backward": half, "first": width, "second": width}.items():
        found[f"{name}.input"] = GATES * own, width
        found[f"{name}.recurrent"] = GATES * own, own
    found["second.norm"] = norm
    for name in _ROUNDS:
        found[f"{name}.attention.norm"] = norm
        found[f"{name}.query"] = found[f"{name}.context"] = width, width
        found[f"{name}.memory"] = 2 * width, width
    return found


class EncoderOutput(NamedTuple):
    """The encoder's output for some sources, which the target attends to."""

    rounds: dict[str, Tensor]  # for each round of attention, a key and a value of each subword
    spans: Array  # each source's first row, and its end


def _with_update(tape: Tape, x: Tensor, update: Tensor) -> Tensor:
    return add(tape, x, dropout(tape, update))


class Network:
    """An encoder-decoder with attention, over sentences that close with END.

    Safe to share between threads, as long as nothing trains it.
    """

    def __init__(self, weights: Mapping[str, Parameter]) -> None:
        self._weights, self._bands = weights, bands_of(weights["target.embeddings"])

    def _linear(self, tape: Tape, name: str, x: Tensor) -> Tensor:
        return linear(tape, x, self._weights[name])

    def _normalize(self, tape: Tape, name: str, x: Tensor) -> Tensor:
        return normalize(tape, x, self._weights[f"{name}.norm"])

    def _embed(self, tape: Tape, side: str, ids: Array, places: Array) -> Tensor:
        words = take(tape, self._weights[f"{side}.embeddings"], ids)
        where = take(tape, self._weights[f"{side}.places"], np.minimum(places, _PLACES - 1))
        return dropout(tape, self._normalize(tape, side, add(tape, words, where)))

    def _recur(self, tape: Tape, name: str, x: Tensor, trie: Trie) -> Tensor:
        inputs = self._linear(tape, f"{name}.input", x)
        return lstm(tape, inputs, trie, self._weights[f"{name}.recurrent"])

    def _attend(self, tape: Tape, name: str, x: Tensor, encoded: Tensor, spans: Array) -> Tensor:
        queries = self._linear(tape, f"{name}.query", self._normalize(tape, f"{name}.attention", x))
        return self._linear(tape, f"{name}.context", attend(tape, queries, encoded, spans))

    def _feed_forward(self, tape: Tape, name: str, x: Tensor) -> Tensor:
        hidden = relu(tape, self._linear(tape, f"{name}.in", self._normalize(tape, name, x)))
        return self._linear(tape, f"{name}.out", hidden)

    def encode(self, tape: Tape, sources: Runs) -> EncoderOutput:
        x = self._embed(tape, "source", sources.values, sources.places)
        x = _with_update(tape, x, both_ways(tape, x, sources, self._weights))
        x = self._normalize(tape, "memory", x)
        rounds = {name: self._linear(tape, f"{name}.memory", x) for name in _ROUNDS}
        return EncoderOutput(rounds, np.column_stack([sources.offsets[:-1], sources.offsets[1:]]))

    def score(self, tape: Tape, encoded: EncoderOutput, targets: Runs, source_of: Array) -> Array:
        """The natural log of the probability of every subword of the targets.

        `source_of` names each target's source. Targets of one source share their prefixes' work.
        """
        before = np.roll(targets.values, 1)  # so each sentence starts from an END
        trie = build_trie(targets._replace(values=before), source_of)
        spans = encoded.spans[np.repeat(source_of, targets.lengths)[trie.positions]]
        x = self._embed(tape, "target", before[trie.positions], targets.places[trie.positions])
        for name in _ROUNDS:
            normal = x if name == "first" else self._normalize(tape, name, x)
            x = _with_update(tape, x, self._recur(tape, name, normal, trie))
            x = _with_update(tape, x, self._attend(tape, name, x, encoded.rounds[name], spans))
        x = _with_update(tape, x, self._feed_forward(tape, "hidden", x))
        states = self._normalize(tape, "output", x)
        return log_probabilities(tape, states, self._bands, trie.nodes, targets.values)
