"""An open lexicon: words in, verdicts out."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.base.lines import PathLike
from hiero.models.array_files import unpacked_words
from hiero.models.lexicon.judging import Tables, Verdicts, judge
from hiero.models.lexicon.tables import LEXICON, NO_STEM, Judged, stem_of


class Stems:
    """Numbers the stems of one side. `words` are those of the rules, in the order of their ids."""

    def __init__(self, stems: Array, judged: Judged, words: Sequence[str]) -> None:
        self.names, self._are_keys = unpacked_words(stems), judged.is_key
        self._ids = {stem: at for at, stem in enumerate(self.names)}
        stems_of_words = map(stem_of.__wrapped__, [*words, ""])  # they would only fill its cache
        self._of_words = np.array([self._ids.get(one, NO_STEM) for one in stems_of_words], np.int32)

    def of(self, words: Iterable[str]) -> Array:
        return np.array([self._ids.get(stem_of(word), NO_STEM) for word in words], np.int32)

    def is_judged(self, word: str) -> bool:
        return 0 <= self._ids.get(stem_of(word), NO_STEM) < len(self._are_keys)

    def is_key(self, word: str) -> bool:
        return self.is_judged(word) and bool(self._are_keys[self._ids[stem_of(word)]])

    def of_symbols(self, symbols: Array) -> Array:
        """Find the stems of word ids. Gaps, and words that no rule has, get none."""
        return np.where(symbols < 0, NO_STEM, self._of_words.take(symbols, mode="clip"))


class Lexicon:
    """Safe to share between threads. `words` are those of the rules' two sides."""

    def __init__(self, path: PathLike, words: tuple[Sequence[str], Sequence[str]]) -> None:
        self._file = file = LEXICON.read(path)
        self.source = Stems(file.source_stems, file.source, words[0])
        self.target = Stems(file.target_stems, file.target, words[1])
        self.tables = Tables(file.pairs, file.source, file.target, len(self.target.names))

    def judge(
        self, sources: Runs, counts: Array, targets: Runs, are_whole: bool = True
    ) -> Verdicts:
        """Judge runs of stems: `counts` says how many of `targets` translate each of `sources`."""
        return judge(self.tables, sources, np.append(0, np.cumsum(counts)), targets, are_whole)

    def weights(self, source: Sequence[str], target: Sequence[str]) -> tuple[Array, Array]:
        """Tabulate the forward and the backward weights, as source words by target words."""
        pairs, targets = self.tables.pairs, self.target.of(target)
        found = np.zeros((2, len(source), len(target)))
        for place, stem in enumerate(self.source.of(source).tolist()):
            own = (
                slice(pairs.offsets[stem], pairs.offsets[stem + 1]) if stem != NO_STEM else slice(0)
            )
            columns, rows = np.nonzero(targets[:, None] == pairs.targets[own])
            found[:, place, columns] = pairs.forward[own][rows], pairs.backward[own][rows]
        return found[0], found[1]

    def _has(self, habits: Array, word: str) -> bool:
        """A word that the corpus lacks has every habit, since nothing speaks against it."""
        (stem,) = self.source.of([word])
        return bool(stem == NO_STEM or habits[stem])

    def is_copied(self, word: str) -> bool:
        """Whether the corpus often keeps a source word as it is."""
        return self._has(self._file.is_copied, word)

    def is_droppable(self, word: str) -> bool:
        """Whether the corpus often leaves a source word without a link."""
        return self._has(self._file.is_droppable, word)

    def expected(self, source: Sequence[str]) -> Iterator[tuple[str, float, int]]:
        """List the target's needed words, each with its log odds and its strongest source word."""
        keys = np.flatnonzero(self.tables.target.is_needed)
        names, stems = self._file.key_words, list(map(stem_of, source))
        firsts = [word if stems.index(stems[at]) == at else "" for at, word in enumerate(source)]
        weights = self.weights(firsts, names)[0]
        log_odds = self.tables.target.biases[keys] + weights.sum(axis=0)
        return zip(names, log_odds.tolist(), weights.argmax(axis=0).tolist(), strict=True)
