"""Truecasing: a sentence's first word takes the case that it has elsewhere."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence

from hiero.corpus.raw import PROTECTED

_SENTENCE_ENDS = frozenset(".!?")


def _openers(words: Sequence[str]) -> Iterator[int]:
    """The positions of the words that open a sentence."""
    waiting = True
    for position, word in enumerate(words):
        if waiting and any(map(str.isalnum, word)):
            waiting = False
            yield position
        waiting |= word in _SENTENCE_ENDS


def count_inner_words(sentences: Iterable[Sequence[str]]) -> Counter[str]:
    """Counts of the words whose case says something."""
    counts: Counter[str] = Counter()
    for words in sentences:
        counts.update(words)
        counts.subtract(words[position] for position in _openers(words))
    return +counts


def mostly_capitalized(sentences: Iterable[Sequence[str]]) -> bool:
    firsts = [words[position][0] for words in sentences for position in _openers(words)]
    return sum(map(str.isupper, firsts)) > sum(map(str.islower, firsts))


def capitalize(words: Sequence[str], fixed: Container[str], first: bool) -> list[str]:
    """Capitalise sentence openers that are not `fixed`; the very first only if `first`."""
    result = list(words)
    for count, position in enumerate(_openers(words)):
        if (word := words[position]) not in fixed and word.islower() and (first or count):
            result[position] = word[0].title() + word[1:]
    return result


class Truecaser:
    def __init__(self, counts: Mapping[str, int]) -> None:
        self._counts = counts
        self.usual = {word.lower(): word for word in sorted(counts, key=counts.__getitem__)}

    def __call__(self, words: Sequence[str]) -> list[str]:
        """Other words change too if they were never seen in their given case."""
        openers = set(_openers(words))
        return [
            self.usual.get(word.lower(), word)
            if (at in openers or word not in self._counts) and not PROTECTED.fullmatch(word)
            else word
            for at, word in enumerate(words)
        ]
