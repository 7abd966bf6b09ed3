"""Output words and their ids in the search."""

import numpy as np

from hiero.base.arrays import Runs
from hiero.engines.decoder import inputs
from hiero.models.grammar.source import RuleSource


class OutputWords:
    """The rules' target words keep their ids. A sentence's *new words*, such as copies, follow."""

    def __init__(self, rules: RuleSource) -> None:
        self._rules, self._words = rules, np.array([*rules.target_words, ""], object)
        self.known = len(rules.target_words)
        self.first_new = self.known + inputs.FIRST_NEW_WORD

    def id_of(self, word: str, new_words: dict[str, int]) -> int:
        """Find a word's id. One that no rule has is added to `new_words`."""
        known = self._rules.target_ids.get(word)
        if known is not None:
            return known
        return new_words.setdefault(word, self.first_new + len(new_words))

    def numbered(self, new_words: list[str]) -> dict[str, int]:
        """Give a search's new words their ids again, for `id_of`."""
        return {word: number for number, word in enumerate(new_words, self.first_new)}

    def word_of(self, output_id: int, new_words: list[str]) -> str:
        is_new = output_id >= self.first_new
        return new_words[output_id - self.first_new] if is_new else self._words[output_id]

    def spell(self, outputs: Runs, new_words: list[str]) -> list[list[str]]:
        """Turn runs of ids into lists of words."""
        ids, bounds = outputs.values, outputs.offsets.tolist()
        words: list[str] = self._words.take(ids, mode="clip").tolist()
        if new_words:
            for index in np.flatnonzero(ids >= self.first_new).tolist():
                words[index] = self.word_of(ids[index], new_words)
        return [words[start:end] for start, end in zip(bounds, bounds[1:], strict=False)]
