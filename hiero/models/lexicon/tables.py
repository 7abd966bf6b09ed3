"""The lexicon's arrays, its file, and the stems that it counts words by.

It is two sets of logistic regressions (Mauser, Hasan and Ney 2009). One tells from a source's
stems whether its translation has some stem, and the other does the reverse. A stem's *evidence* is
the sum of the weights that the other side gives it: its log odds, without its bias.
"""

from functools import lru_cache
from typing import NamedTuple

from hiero.base.jit import Array
from hiero.models.array_files import ArrayFile
from hiero.text.segments.segment import SYMBOLS

STEM_LETTERS = 5
NO_STEM = -1
LEVELS = 8  # of surprise, in bits
USUAL_BITS = 2  # so much of it costs nothing
CAUTION = 1.0  # a needed stem is missed from log odds this far below 0


@lru_cache(maxsize=1 << 16)
def stem_of(word: str) -> str:
    """A word's first letters in lower case. Marks, numbers and verbatim text have none.

    Contractions such as "doesn't" are rare one by one, so they count by their common ending.
    """
    if word in SYMBOLS or not any(map(str.isalpha, word)):
        return ""
    return word.casefold()[-3:] if word[-2:-1] == "'" else word.casefold()[:STEM_LETTERS]


class StemPairs(NamedTuple):
    """The pairs of stems that have weights, grouped by their source stem."""

    offsets: Array  # per source stem, and one more
    targets: Array
    forward: Array  # what the source stem adds to the target stem's evidence
    backward: Array  # and the other way round


class Judged(NamedTuple):
    """The stems of one side that are frequent enough for a regression. They have the first ids.

    Evidence below `limits[stem, k]` is found in under 1 of 2 ** (k + 1) pairs that have the stem.
    So the number of limits that it is below is its *surprise*, in bits.

    A *key* stem is frequent, and hardly ever there without clear evidence. In a corpus that is
    closely translated, negations are among them. A key stem is *needed* if it is also there
    when it is expected, which a word with a common synonym is not.
    """

    biases: Array
    limits: Array
    is_key: Array
    is_needed: Array


class LexiconFile(NamedTuple):
    """A lexicon's contents. These fields' names, and those within, are part of the format."""

    source_stems: Array  # see `packed_words`
    target_stems: Array
    pairs: StemPairs
    source: Judged
    target: Judged
    is_copied: Array  # per source stem: whether translations often keep it as it is
    is_droppable: Array  # and whether they often have no word that is linked to it
    key_words: list[str]  # per needed stem of the target: its most frequent word


LEXICON = ArrayFile(LexiconFile, b"hiero-mt lexicon", 3, "a word lexicon")
