"""Terms that must be translated as listed."""

from collections.abc import Callable, Iterable, Sequence

from hiero.text.segments.segment import Term, Token, Words

Terms = Iterable[tuple[str, str]]  # each a source and a target, as they were listed
_ENDING, _SHORTEST_STEM = 2, 3  # letters


class Glossary:
    """Terms by their source words. With `fold`, other cases match too, but after exact matches."""

    def __init__(
        self,
        entries: Iterable[tuple[Sequence[str], Sequence[str], str]],
        fold: Callable[[str], str] = str,
    ) -> None:
        """Index the entries: each is source words, target words, and the target as listed."""
        self._fold = fold
        self._exact: dict[Words, dict[Words, str]] = {}
        self._folded: dict[Words, dict[Words, str]] = {}
        for source, target, text in entries:
            self._exact.setdefault(tuple(source), {}).setdefault(tuple(target), text)
            self._folded.setdefault(tuple(map(fold, source)), {}).setdefault(tuple(target), text)
        self._lengths = sorted({len(source) for source in self._exact} - {0}, reverse=True)

    def __bool__(self) -> bool:
        return bool(self._lengths)

    def mark(self, tokens: list[Token]) -> list[Token]:
        """The tokens with each term as one. Of overlapping terms the longest wins."""
        if not self:
            return tokens
        words = tuple(token.spelling for token in tokens)
        folded = tuple(map(self._fold, words))
        marked: list[Token | None] = list(tokens)
        for length in self._lengths:
            for start in range(len(tokens) - length + 1):
                span = slice(start, start + length)
                targets = self._folded.get(folded[span])
                if targets and all(token and not token.term for token in marked[span]):
                    first, last = tokens[start], tokens[span.stop - 1]
                    term = Term(words[span], self._exact.get(words[span], targets))
                    merged = Token(first.word, first.start, last.end, term=term)
                    marked[span] = [merged, *[None] * (length - 1)]
        return [token for token in marked if token is not None]


NO_TERMS = Glossary(())


def _is_in(term: str, text: str) -> bool:
    """Whether a text has a term's words, with any endings and in any case."""
    starts = (word[: max(len(word) - _ENDING, _SHORTEST_STEM)] for word in term.casefold().split())
    return all(start in text.casefold() for start in starts)


def missing_terms(tokens: Iterable[Token], translation: str) -> list[Term]:
    """List the terms among some tokens that a translation has none of the targets of."""
    terms = (token.term for token in tokens if token.term)
    return [one for one in terms if not any(_is_in(to, translation) for to in one.targets.values())]
