"""Words to ids."""

from array import array
from collections.abc import Iterable

import numpy as np

from hiero.base.lines import split_tokens
from hiero.engines.extract import corpus


class Vocabulary(dict[str, int]):
    """Numbers words in the order in which they are first looked up."""

    def __missing__(self, word: str) -> int:
        self[word] = len(self)
        return self[word]

    def encode(self, lines: Iterable[str]) -> corpus.Text:
        words, offsets = array("i"), array("q", [0])
        for line in lines:
            words.extend(map(self.__getitem__, split_tokens(line)))
            offsets.append(len(words))
        return corpus.Text(np.array(words, np.int32), np.array(offsets, np.int64))
