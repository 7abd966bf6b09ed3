"""Scoring targets turn by turn, so that no prefix of an earlier turn is worked on again."""

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.models.neural.network import ROUNDS, EncoderOutput, Network, Prefixes
from hiero.models.neural.tape import Tape, Tensor
from hiero.models.neural.trie import NO_NODE, Trie, build_trie

_CARRIED = len(ROUNDS), 2  # a cell and a state for each LSTM


def _extend(array: Array, rows: Array) -> None:
    """Add rows to an array that has no views. A larger copy would take thrice the memory."""
    array.resize((len(array) + len(rows), *array.shape[1:]), refcheck=False)
    array[-len(rows) :] = rows


class PrefixScorer:
    """Gives what `Network.score` does for all the targets so far. For one thread."""

    def __init__(self, network: Network) -> None:
        self._network = network
        none = np.zeros(0, np.int64)
        self._targets, self._source_of = Runs.of([]), none
        # Per subword so far: its score, and the row of the prefix that it was predicted from.
        self._scores, self._rows = np.zeros(0, np.float32), none
        # Row 0 stands for no prefix.
        self._outputs, self._used = np.zeros((1, network.width), np.float32), 1
        self._carried = np.zeros((1, *_CARRIED, network.width), np.float32)

    def _add_rows(self, encoded: EncoderOutput, trie: Trie, before: Array, rows: Array) -> None:
        """Decode the nodes whose `rows` are not in use yet."""
        new = np.flatnonzero(rows >= self._used)
        if not len(new):
            return
        parent_rows = np.where(trie.parents[new] == NO_NODE, 0, rows[trie.parents[new]])
        is_root, positions = parent_rows < self._used, trie.positions[new]
        parents = np.where(is_root, NO_NODE, parent_rows - self._used)
        own = Trie(new[:0], positions, parents, new.searchsorted(trie.levels))
        sources = np.repeat(self._source_of, self._targets.lengths)[positions]
        prefixes = Prefixes(own, before[positions], self._targets.places[positions], sources)
        carried = np.moveaxis(self._carried[parent_rows * is_root], 0, 2).copy()
        outputs = self._network.decode(Tape(), encoded, prefixes, carried).values
        _extend(self._outputs, outputs)
        _extend(self._carried, np.moveaxis(carried, 2, 0))
        self._used += len(new)

    def score(self, encoded: EncoderOutput, targets: Runs, source_of: Array) -> Array:
        """Score more targets. `encoded` must begin with the sources of the earlier turns."""
        known = len(self._scores)
        self._targets = whole = Runs.joined([self._targets, targets])
        self._source_of = np.append(self._source_of, source_of)
        before = np.roll(whole.values, 1)
        trie = build_trie(whole._replace(values=before), self._source_of)
        # A node's position is its first, so those of earlier turns tell which nodes are old.
        is_new = trie.positions >= known
        rows = self._used - 1 + np.cumsum(is_new)
        rows[~is_new] = self._rows[trie.positions[~is_new]]
        self._add_rows(encoded, trie, before, rows)
        self._rows = rows[trie.nodes]
        # A subword that leads to an old node has its score from there. An END leads to no node.
        first_use = np.append(trie.positions[trie.nodes[known + 1 :]] - 1, known)
        first_use[targets.offsets[1:] - 1] = known
        scores, asked = np.empty(len(first_use), np.float32), first_use >= known
        scores[~asked] = self._scores[first_use[~asked]]
        contexts, ids = self._rows[known:][asked], targets.values[asked]
        scores[asked] = self._network.predict(Tape(), Tensor(self._outputs), contexts, ids)
        self._scores = np.append(self._scores, scores)
        return scores
