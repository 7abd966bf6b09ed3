"""The network: log p(target | source), subword by subword.

Two LSTMs read the source, one each way. Over the target there are two rounds of an LSTM and then
attention to the source, and one feed-forward layer. Each layer adds to what came before it. No
LSTM waits for its own round's attention, so all other work is a few large matrix products.
"""

from collections.abc import Iterable, Mapping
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
ROUNDS = ("first", "second")
_HIDDEN = 0  # the id in place of a subword that dropout hides; no subword has it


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
    for name in ROUNDS:
        found[f"{name}.attention.norm"] = norm
        found[f"{name}.query"] = found[f"{name}.context"] = width, width
        found[f"{name}.memory"] = 2 * width, width
    return found


def multiplied(names: Iterable[str]) -> list[str]:
    """Pick the matrices of the layers from those of tables."""
    return [name for name in names if not name.endswith(("norm", "places", "embeddings"))]


class Prefixes(NamedTuple):
    """Some prefixes of targets as the nodes of a trie. The arrays have a row for each."""

    trie: Trie
    ids: Array  # its last subword
    places: Array  # of that subword
    sources: Array
    guides: Array | None = None  # see `attend`


class EncoderOutput(NamedTuple):
    """The encoder's output for some sources, which the target attends to."""

    rounds: dict[str, Tensor]  # for each round of attention, a key and a value of each subword
    spans: Array  # each source's first row, and its end

    def followed_by(self, other: "EncoderOutput") -> "EncoderOutput":
        rounds = {
            name: Tensor(np.vstack([own.values, other.rounds[name].values]))
            for name, own in self.rounds.items()
        }
        return EncoderOutput(rounds, np.vstack([self.spans, other.spans + self.spans[-1, 1]]))


def _with_update(tape: Tape, x: Tensor, update: Tensor) -> Tensor:
    return add(tape, x, dropout(tape, update))


class Network:
    """An encoder-decoder with attention, over sentences that close with END.

    Safe to share between threads, as long as nothing trains it.
    """

    def __init__(self, weights: Mapping[str, Parameter]) -> None:
        self._weights, self._bands = weights, bands_of(weights["target.embeddings"])
        self.width: int = weights["target.embeddings"].values.shape[1]

    def shrink(self) -> None:
        """Free half the memory of a network that was read from its file, which has float16s."""
        for matrix in (*map(self._weights.__getitem__, multiplied(self._weights)), *self._bands):
            matrix.keep_only_transposed()
        for side in ("source", "target"):
            table = self._weights[f"{side}.embeddings"]
            table.values = table.values.astype(np.float16)

    def _linear(self, tape: Tape, name: str, x: Tensor) -> Tensor:
        return linear(tape, x, self._weights[name])

    def _normalize(self, tape: Tape, name: str, x: Tensor) -> Tensor:
        return normalize(tape, x, self._weights[f"{name}.norm"])

    def _embed(self, tape: Tape, side: str, ids: Array, places: Array) -> Tensor:
        if tape.regularization and (rate := tape.regularization.word_dropout):
            ids = np.where(tape.regularization.random.random(len(ids)) < rate, _HIDDEN, ids)
        words = take(tape, self._weights[f"{side}.embeddings"], ids)
        where = take(tape, self._weights[f"{side}.places"], np.minimum(places, _PLACES - 1))
        return dropout(tape, self._normalize(tape, side, add(tape, words, where)))

    def _recur(self, tape: Tape, name: str, x: Tensor, trie: Trie, carried: Array | None) -> Tensor:
        normal = x if name == "first" else self._normalize(tape, name, x)
        inputs = self._linear(tape, f"{name}.input", normal)
        return lstm(tape, inputs, trie, self._weights[f"{name}.recurrent"], carried)

    def _attend(
        self, tape: Tape, name: str, x: Tensor, encoded: EncoderOutput, prefixes: Prefixes
    ) -> Tensor:
        queries = self._linear(tape, f"{name}.query", self._normalize(tape, f"{name}.attention", x))
        guides = prefixes.guides if name == "first" else None
        context = attend(
            tape, queries, encoded.rounds[name], encoded.spans[prefixes.sources], guides
        )
        return self._linear(tape, f"{name}.context", context)

    def _feed_forward(self, tape: Tape, name: str, x: Tensor) -> Tensor:
        hidden = relu(tape, self._linear(tape, f"{name}.in", self._normalize(tape, name, x)))
        return self._linear(tape, f"{name}.out", hidden)

    def encode(self, tape: Tape, sources: Runs) -> EncoderOutput:
        x = self._embed(tape, "source", sources.values, sources.places)
        x = _with_update(tape, x, both_ways(tape, x, sources, self._weights))
        x = self._normalize(tape, "memory", x)
        rounds = {name: self._linear(tape, f"{name}.memory", x) for name in ROUNDS}
        return EncoderOutput(rounds, np.column_stack([sources.offsets[:-1], sources.offsets[1:]]))

    def decode(
        self, tape: Tape, encoded: EncoderOutput, prefixes: Prefixes, carried: Array | None = None
    ) -> Tensor:
        """Compute the state from which each prefix's next subword is predicted.

        `carried` has what `lstm` takes under that name, for each of the ROUNDS.
        """
        x = self._embed(tape, "target", prefixes.ids, prefixes.places)
        for at, name in enumerate(ROUNDS):
            own = None if carried is None else carried[at]
            x = _with_update(tape, x, self._recur(tape, name, x, prefixes.trie, own))
            x = _with_update(tape, x, self._attend(tape, name, x, encoded, prefixes))
        x = _with_update(tape, x, self._feed_forward(tape, "hidden", x))
        return self._normalize(tape, "output", x)

    def predict(self, tape: Tape, states: Tensor, contexts: Array, ids: Array) -> Array:
        """Find the log probability of each id, after the state that its context names."""
        return log_probabilities(tape, states, self._bands, contexts, ids)

    def score(
        self,
        tape: Tape,
        encoded: EncoderOutput,
        targets: Runs,
        source_of: Array,
        guides: Array | None = None,
    ) -> Array:
        """The natural log of the probability of every subword of the targets.

        `source_of` names each target's source. Targets of one source share their prefixes' work.
        `guides` has a row for each subword: see `attend`.
        """
        before = np.roll(targets.values, 1)  # so each sentence starts from an END
        trie = build_trie(targets._replace(values=before), source_of)
        columns = before, targets.places, np.repeat(source_of, targets.lengths)
        ids, places, sources = (column[trie.positions] for column in columns)
        own_guides = None if guides is None else guides[trie.positions]
        states = self.decode(tape, encoded, Prefixes(trie, ids, places, sources, own_guides))
        return self.predict(tape, states, trie.nodes, targets.values)
