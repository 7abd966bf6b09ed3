"""Learning how one side of a corpus uses capitals."""

from collections import Counter, defaultdict

from hiero.text.raw.casing import FIRST, Casing, contexts
from hiero.text.raw.sentences import is_terminal
from hiero.text.segments.segment import Segment

_CAPITALS = "capitals"  # the context of a word in a sentence that is all in capitals
_NEARLY_ALWAYS = 0.9
_MIN_EVIDENCE = 3  # capitals after marks that end no sentence
_CAPITALIZED_SHARE = 1 / 3


def _has_capital(word: str) -> bool:
    return word[0] != word[0].lower()


def _opens(context: str, words: Counter[str], seen: Counter[str]) -> bool:
    """Whether words take a capital after these marks. A name's capital is no sign of that."""
    ends_sentence = any(map(is_terminal, context.split(" ")))
    lower = sum(count for word, count in words.items() if word.islower())
    upper = sum(
        count
        for word, count in words.items()
        if _has_capital(word) and (ends_sentence or word.lower() in seen)
    )
    is_enough = upper >= (1 if ends_sentence else _MIN_EVIDENCE)
    return is_enough and upper >= _NEARLY_ALWAYS * (upper + lower)


def _has_dotless_i(words: Counter[str]) -> bool:
    letters = Counter("".join(words))
    turkish = letters["ı"] + letters["İ"]
    return turkish > 0 and turkish >= letters["I"] and turkish >= 0.05 * letters["i"]


class CaseCounter:
    """Learns a side's `Casing` from its segments, each added as it was typed."""

    def __init__(self) -> None:
        self._by_context: dict[str, Counter[str]] = defaultdict(Counter)
        self._after_sentences: dict[str, Counter[str]] = defaultdict(Counter)

    def add(self, segment: Segment) -> None:
        line: list[str] = []
        starts = set()
        for sentence in segment.sentences:
            words = [token.word for token in sentence.tokens]
            found = list(contexts(words))
            in_capitals = len(found) > 1 and all(words[place].isupper() for place, _ in found)
            for place, context in found:
                self._by_context[_CAPITALS if in_capitals else context][words[place]] += 1
            starts |= {len(line) + place for place, context in found if context == FIRST}
            line += words
        # One sentence may become two, so what follows a sentence's last marks matters too.
        if len(segment.sentences) > 1:
            for place, context in contexts(line):
                if place in starts and context not in ("", FIRST):
                    self._after_sentences[context][line[place]] += 1

    def casing(self) -> Casing:
        seen, openers, inner = Counter[str](), Counter[str](), Counter[str]()
        for words in self._by_context.values():
            seen.update(words)
        marks = {*self._by_context, *self._after_sentences} - {"", FIRST, _CAPITALS}
        opening_marks = frozenset(
            context
            for context in marks
            if _opens(context, self._by_context[context] + self._after_sentences[context], seen)
        )
        for context, words in sorted(self._by_context.items()):
            says_nothing = context in (FIRST, _CAPITALS) or context in opening_marks
            (openers if says_nothing else inner).update(words)
        first = self._by_context[FIRST]
        upper = sum(count for word, count in first.items() if _has_capital(word))
        capitalizes = upper > _CAPITALIZED_SHARE * first.total()
        return Casing(dict(inner), dict(openers), opening_marks, capitalizes, _has_dotless_i(seen))
