"""A trained network, as translating uses it: words in, log10 probabilities out."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.models.neural.network import EncoderOutput, Network
from hiero.models.neural.prefixes import PrefixScorer
from hiero.models.neural.storage import read_network
from hiero.models.neural.subwords import END
from hiero.models.neural.tape import Parameter, Tape

# No word scores lower. The network spells out a new name at a huge cost, and would sooner drop it.
FLOOR = -5.0

Source = tuple[str, ...]


class NeuralModel:
    """An open network with its subwords. Safe to share between threads."""

    def __init__(self, path: Path) -> None:
        self.source, self.target, matrices = read_network(path)
        self.network = Network({name: Parameter(matrix) for name, matrix in matrices.items()})
        del matrices
        self.network.shrink()

    def word_scorer(self) -> "WordScorer":
        return WordScorer(self)


class WordScorer:
    """Scores pairs for one thread, and keeps its work on their sources and prefixes for later.

    A score depends on nothing but its source and its target.
    """

    def __init__(self, model: NeuralModel) -> None:
        self._model, self._prefixes = model, PrefixScorer(model.network)
        self._numbers: dict[Source, int] = {}
        self._encoded: EncoderOutput | None = None

    def _read(self, sources: Sequence[Source]) -> EncoderOutput:
        if new := [source for source in dict.fromkeys(sources) if source not in self._numbers]:
            self._numbers |= {source: at for at, source in enumerate(new, len(self._numbers))}
            ids = Runs.of(list(map(self._model.source.of_sentence, new)))
            encoded = self._model.network.encode(Tape(), ids)
            self._encoded = self._encoded.followed_by(encoded) if self._encoded else encoded
        assert self._encoded
        return self._encoded

    def __call__(self, sources: Sequence[Source], targets: Sequence[Sequence[str]]) -> Runs:
        """Score each word of each target, and its end."""
        encoded, of_word = self._read(sources), self._model.target.of_word
        words = Runs.of([parts for one in targets for parts in (*map(of_word, one), [END])])
        offsets = np.cumsum([0, *(len(one) + 1 for one in targets)])
        source_of: Array = np.array([self._numbers[source] for source in sources])
        found = self._prefixes.score(encoded, Runs(words.offsets[offsets], words.values), source_of)
        return Runs(offsets, np.maximum(words._replace(values=found).sums() / np.log(10), FLOOR))
