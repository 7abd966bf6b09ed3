"""The k-best lists of all rounds so far, as the features and statistics that optimisers need."""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.text.segments.segment import SYMBOLS
from hiero.training.tune.letters import chrf_sums, letters_of
from hiero.training.tune.optimizers import Pool
from hiero.training.tune.statistics import COLUMNS, LETTER_MATCHES, LETTER_SHARE, statistics
from hiero.translation.output.results import KBest
from hiero.translation.system import System


def _letters(words: Iterable[str]) -> Runs:
    """Spell each word. A symbol for verbatim text counts as one letter."""
    return letters_of([word[1] if word in SYMBOLS else word for word in words])


class MergedLists:
    """The hypotheses seen so far. Two that an optimiser cannot tell apart are kept once."""

    def __init__(
        self,
        system: System,
        references: Sequence[Sequence[list[str]]],
        names: list[str],
        ter: bool = False,
        chrf_share: float = 0.0,
    ) -> None:
        self._columns, self._ter = [system.features.names.index(name) for name in names], ter
        self._words = Vocabulary(system.rules.target_ids)
        self._known = len(self._words)
        self._references = [[self._ids(words) for words in group] for group in references]
        self._chrf_share, self._spellings = chrf_share, list[str]()
        self._letters = [[_letters(words).values for words in group] for group in references]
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

    def _spelt(self, words: Array, offsets: Array) -> Runs:
        """Turn hypotheses of words into hypotheses of letters."""
        new = islice(reversed(self._words), len(self._words) - len(self._spellings))
        self._spellings += reversed(list(new))
        distinct, which = np.unique(words, return_inverse=True)
        letters = _letters(self._spellings[one] for one in distinct.tolist()).select(which)
        return Runs(letters.offsets[offsets], letters.values)

    def statistics(self, line: int, kbest: KBest) -> Array:
        words, offsets = self._encode(kbest)
        found = statistics(words, offsets, self._references[line], self._ter)
        if self._chrf_share:
            sums = chrf_sums(self._spelt(words, offsets), self._letters[line])
            found[:, LETTER_MATCHES:LETTER_SHARE] = sums
            found[:, LETTER_SHARE] = self._chrf_share * sums[:, 1]
        return found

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
