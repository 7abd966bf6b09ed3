"""Words as frequent parts of words, by byte pair encoding (Sennrich et al. 2016).

So no word is unknown, and the forms of a word share what is learnt about its stem.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np
import sentencepiece

from hiero.base.jit import Array
from hiero.base.sharing import cached
from hiero.models.neural.softmax import BAND_STARTS
from hiero.text.segments.pieces import LONGEST, learn_pieces

END = len(BAND_STARTS) - 1  # of a sentence; the ids before it are the bands' stand-ins


class Subwords:
    """Splits words into subword ids.

    `model` is SentencePiece's, as bytes. `ids` numbers its pieces by their frequency.
    """

    def __init__(self, model: Array, ids: Array) -> None:
        self.model, self.ids = model, ids
        self._processor = sentencepiece.SentencePieceProcessor(model_proto=model.tobytes())
        self.size = END + 1 + len(self._processor)
        if ids.dtype.kind != "i" or not np.array_equal(np.sort(ids), range(END + 1, self.size)):
            raise ValueError("the ids do not fit the subwords")
        self.of_word = cached(self._split, 1 << 16)

    def _split(self, word: str) -> list[int]:
        text = word[:LONGEST].encode(errors="replace")  # Python allows lone surrogates
        pieces = self._processor.encode(text) or [self._processor.unk_id()]
        return self.ids[pieces].tolist()  # type: ignore[no-any-return]

    def of_sentence(self, words: Iterable[str]) -> list[int]:
        return [*(subword for word in words for subword in self.of_word(word)), END]


def learn_subwords(counts: Counter[str], size: int) -> Subwords:
    """Learn subwords from word counts: one for each letter, and up to `size` more."""
    model = learn_pieces(counts, size)
    processor = sentencepiece.SentencePieceProcessor(model_proto=model)
    frequencies = np.zeros(len(processor), np.int64)
    for word, count in counts.items():
        frequencies[processor.encode(word[:LONGEST])] += count
    ranks = np.argsort(np.argsort(-frequencies, kind="stable"))
    return Subwords(np.frombuffer(model, np.uint8), ranks + END + 1)
