"""The k-best lists of all rounds so far, as the features and statistics that optimisers need."""

from collections.abc import Iterable, Sequence

import numpy as np

from hiero.base.jit import Array
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.training.tune.optimizers import Pool
from hiero.training.tune.statistics import COLUMNS, statistics
from hiero.translation.output.results import KBest
from hiero.translation.system import System


class MergedLists:
    """The hypotheses seen so far. Two that an optimiser cannot tell apart are kept once."""

    def __init__(
        self, system: System, references: Sequence[Sequence[list[str]]], names: list[str], ter: bool
    ) -> None:
        self._columns, self._ter = [system.features.names.index(name) for name in names], ter
        self._words = Vocabulary(system.rules.target_ids)
        self._known = len(self._words)
        self._references = [[self._ids(words) for words in group] for group in references]
        self._rows = [np.empty((0, len(names) + COLUMNS), np.float32) for _ in references]
        self._mixer = np.random.default_rng(0).integers(1, 2**63, len(names) + COLUMNS)

    def _ids(self, words: Iterable[str]) -> Array:
        return np.array([self._words[word] for word in words], np.int32)

    def _encode(self, kbest: KBest) -> tuple[Array, Array]:
        if len(kbest.searches) != 1:
            words = self._ids(word for words in kbest.word_lists for word in words)
            return words, np.cumsum([0, *map(len, kbest.word_lists)])
        new_words, found = kbest.searches[0].new_words, kbest.searches[0].hypotheses
        is_new, words = found.words >= self._known, found.words.copy()
        words[is_new] = self._ids(["", "", *new_words])[words[is_new] - self._known]
        return words, found.word_offsets

    def statistics(self, line: int, kbest: KBest) -> Array:
        return statistics(*self._encode(kbest), self._references[line], self._ter)

    def add(self, line: int, kbest: KBest) -> Array:
        """Merge in a line's list. Returns the statistics of the chosen translation."""
        found = self.statistics(line, kbest)
        new = np.hstack([kbest.features[:, self._columns].astype(np.float32), found])
        rows = np.vstack([self._rows[line], new])
        _, first = np.unique(rows.view(np.int32) @ self._mixer, return_index=True)
        self._rows[line] = rows[np.sort(first)]
        return found[0]  # type: ignore[no-any-return]

    def __len__(self) -> int:
        return sum(map(len, self._rows))

    def pool(self) -> Pool:
        rows = np.vstack(self._rows)
        offsets = np.cumsum([0, *map(len, self._rows)])
        return Pool(rows[:, :-COLUMNS].T.copy(), rows[:, -COLUMNS:].copy(), offsets)
