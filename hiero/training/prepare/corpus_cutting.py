"""Deciding whether to cut the source's rare words into parts, and cutting them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from hiero.base.settings import TextSettings
from hiero.models.words.cutting import PARTS_FILE, WordCutter, learn_parts
from hiero.models.words.spelling import is_spelt
from hiero.training.align.aligner import MAX_WORDS

WordParts = Sequence[Sequence[str]]  # of each word of a sentence
# A source is rich if so much of it is words that occur once, and it has so many times the words of
# the target. The second keeps a corpus from looking rich by being tiny.
_RICH_SHARE, _RICH_RATIO = 0.08, 2.0


def _is_rich(source: Counter[str], target: set[str]) -> bool:
    once = [word for word, count in source.items() if count == 1 and word not in target]
    has_rare_words = sum(map(is_spelt, once)) >= _RICH_SHARE * source.total()
    return has_rare_words and len(source) >= _RICH_RATIO * len(target)


def cut_corpus(
    source: Sequence[list[str]],
    counts: Counter[str],
    target: Sequence[list[str]],
    settings: TextSettings,
    output: Path,
) -> Iterator[WordParts]:
    """Write the parts to `output`, and cut each sentence; or do nothing, if it would not pay.

    `counts` are those of the source's words.
    """
    if settings.cut_words == "never":
        return
    copied = set(chain.from_iterable(target))
    is_wanted = settings.cut_words == "always" or _is_rich(counts, copied)
    if not (is_wanted and (parts := learn_parts(counts))):
        return
    PARTS_FILE.write(output, parts)
    cut = WordCutter(parts, counts).cut
    for words in source:
        found = [(word,) if word in copied else cut(word) for word in words]
        yield found if sum(map(len, found)) <= MAX_WORDS else [(word,) for word in words]
