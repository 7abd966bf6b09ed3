"""A trained network, as translating uses it: words in, log10 probabilities out."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from hiero.base.arrays import STOP, Runs
from hiero.base.jit import Array
from hiero.models.neural.network import EncoderOutput, Network
from hiero.models.neural.storage import read_network
from hiero.models.neural.subwords import END
from hiero.models.neural.tape import Parameter, Tape

# No word scores lower. The network spells out a new name at a huge cost, and would sooner drop it.
FLOOR = -5.0


class NeuralScorer:
    """Safe to share between threads. A score depends on nothing but its source and its target."""

    def __init__(self, path: Path) -> None:
        self._source, self._target, matrices = read_network(path)
        self._network = Network({name: Parameter(matrix) for name, matrix in matrices.items()})

    def read(self, source: Sequence[str]) -> EncoderOutput:
        return self._network.encode(Tape(), Runs.of([self._source.of_sentence(source)]))

    def word_scores(
        self, source: EncoderOutput, targets: Runs, word_of: Callable[[int], str]
    ) -> Array:
        """Score each value of `targets`, which are `closed` sentences of ids."""
        ids, which = np.unique(targets.values, return_inverse=True)
        parts = [
            [END] if one == STOP else self._target.of_word(word_of(one)) for one in ids.tolist()
        ]
        words = Runs.of(parts).select(which)
        sentences = Runs(words.offsets[targets.offsets], words.values)
        found = self._network.score(Tape(), source, sentences, np.zeros(targets.size, np.int64))
        return np.maximum(words._replace(values=found).sums() / np.log(10), FLOOR)  # type: ignore[no-any-return]

    def explain(self, source: Sequence[str], target: Sequence[str]) -> list[float]:
        """Score each target word of one pair, and the sentence's end."""
        places = Runs.of([range(len(target))]).closed()
        return self.word_scores(self.read(source), places, target.__getitem__).tolist()  # type: ignore[no-any-return]
