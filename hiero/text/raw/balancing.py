"""Quotes and brackets on the way out: in pairs, around their words, as the corpus writes them.

Rules translate each mark by itself, so they may drop one, move it, or mix two styles. Pairs that
came out well stay. The others are put back around their words' translation, as tags are.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from hiero.text.raw.enclosures import (
    FAMILIES,
    Enclosing,
    Enclosure,
    find_enclosures,
    typed_enclosures,
)
from hiero.text.raw.tag_placement import stretch_for
from hiero.text.segments.segment import OutputWord, Token, is_mark

_MOST_MARKS = 100  # in a sentence; more are no prose, and would take long


def _spelled(pair: Enclosure, words: Sequence[str]) -> str:
    return words[pair.opening] + words[pair.closing]


class _Balancer:
    def __init__(
        self, tokens: Sequence[Token], words: Sequence[OutputWord], habits: Enclosing
    ) -> None:
        self._tokens, self._words, self._habits = tokens, words, habits
        self._source = ["" if token.term else token.word for token in tokens]
        self._output = ["" if one.origin and one.origin.term else one.word for one in words]
        self._wanted, self._written = typed_enclosures(tokens), find_enclosures(self._output)

    def _is_inside(self, token: Token, pair: Enclosure) -> bool:
        return self._tokens[pair.opening].end <= token.start < self._tokens[pair.closing].start

    def _serves(self, written: Enclosure, wanted: Enclosure) -> bool:
        """Whether an output's pair holds what a source's does, and no word from outside it."""
        if FAMILIES[self._output[written.opening]] != FAMILIES[self._source[wanted.opening]]:
            return False
        own = 0
        for place, word in enumerate(self._words):
            is_own, is_held = (
                any(self._is_inside(one, wanted) for one in word.linked),
                place in written.inside,
            )
            own += is_own and is_held
            is_sure = word.origin is not None and not is_mark(word.word)
            is_stranger = (
                is_held and not is_own and any(not is_mark(one.word) for one in word.linked)
            )
            if (is_sure and is_own and not is_held) or (is_stranger and not is_mark(word.word)):
                return False
        return own > 0 or not (wanted.inside or written.inside)

    def _is_a_persons(self, wanted: Enclosure) -> bool:
        """Whether a match in the memory has settled what stands around a pair's first word."""
        linked = (
            word for word in self._words if any(self._is_inside(t, wanted) for t in word.linked)
        )
        return next(linked, OutputWord("")).gap is not None

    def _holds_other_word(self, written: Enclosure, lost: Sequence[Enclosure]) -> bool:
        """Whether a pair holds a single word, which belongs in none of the lost pairs."""
        tokens = self._words[written.opening + 1].linked
        return len(written.inside) == 1 and not any(
            self._is_inside(t, one) for t in tokens for one in lost
        )

    def _sorted_out(self) -> tuple[list[Enclosure], list[Enclosure]]:
        """Find the output's pairs that stay, and the source's that must be put back."""
        spare, kept, lost = list(self._written), [], []
        for wanted in self._wanted:
            if written := next((one for one in spare if self._serves(one, wanted)), None):
                kept.append(spare.pop(spare.index(written)))
            else:
                lost.append(wanted)
        is_whole = 2 * len(self._written) == sum(word in FAMILIES for word in self._output)
        lost = [one for one in lost if not (is_whole and self._is_a_persons(one))]
        harmed = {FAMILIES[self._source[one.opening]] for one in lost}
        for one in spare:  # translators add pairs, as in »%s« for %s; but so does chance
            is_sound = is_whole and FAMILIES[self._output[one.opening]] not in harmed
            kept += [one] * (
                (is_sound and len(one.inside) > 0) or self._holds_other_word(one, lost)
            )
        return kept, lost

    def _strays(self, kept: Sequence[Enclosure]) -> set[int]:
        """Find the marks to take out. As many stay alone as stand alone in the source."""
        paired = {place for pair in self._wanted for place in pair}
        alone = [
            one
            for at, one in enumerate(self._tokens)
            if self._source[at] in FAMILIES and at not in paired
        ]
        allowed, used = (
            Counter(FAMILIES[one.word] for one in alone),
            {at for pair in kept for at in pair},
        )
        loose = [at for at, word in enumerate(self._output) if word in FAMILIES and at not in used]
        strays = set()
        for place in sorted(
            loose, key=lambda at: not any(one in alone for one in self._words[at].linked)
        ):
            allowed[family := FAMILIES[self._output[place]]] -= 1
            if allowed[family] < 0:
                strays.add(place)
        return strays

    def _marks(self, wanted: Enclosure, strays: set[int]) -> Iterator[OutputWord]:
        """Write a lost pair, in the style of its remains if the corpus has that."""
        tokens, typed = [self._tokens[at] for at in wanted], _spelled(wanted, self._source)
        remains = {
            self._output[at]
            for at in strays
            if any(one in tokens for one in self._words[at].linked)
        }
        fitting = (
            one
            for one in self._habits.pairs
            if FAMILIES[one[0]] == FAMILIES[typed[0]] and remains & set(one)
        )
        pair = next(fitting, self._habits.usual(typed))
        for mark, token in zip(pair, tokens, strict=True):
            yield OutputWord(mark, (token,), token if pair == typed else None)

    def _restyled(self, kept: Sequence[Enclosure]) -> list[OutputWord]:
        words, output = list(self._words), list(self._output)
        for pair in sorted(kept):
            around = [_spelled(one, output) for one in sorted(kept) if pair.opening in one.inside]
            usual = self._habits.usual(_spelled(pair, output), "".join(around[-1:]))
            if usual != _spelled(pair, output) and all(words[at].gap is None for at in pair):
                for place, mark in zip(pair, usual, strict=True):
                    words[place], output[place] = OutputWord(mark, words[place].linked), mark
        return words

    def balanced(self) -> list[OutputWord]:
        kept, lost = self._sorted_out()
        strays, words = self._strays(kept), self._restyled(kept)
        # Each word's place in the order. New marks go between them, inner ones nearer their words.
        placed = [(float(at), word) for at, word in enumerate(words) if at not in strays]
        others = [(float(pair.opening), float(pair.closing)) for pair in kept]
        content = [OutputWord("") if at in strays else word for at, word in enumerate(words)]
        for depth, wanted in enumerate(lost, 2):
            if stretch := stretch_for(
                self._tokens[wanted.opening].end, self._tokens[wanted.closing].start, content
            ):
                ends = _uncrossed((stretch[0] - 0.9 / depth, stretch[-1] + 0.9 / depth), others)
                others.append(ends)
                placed += zip(ends, self._marks(wanted, strays), strict=True)
        return [word for _, word in sorted(placed, key=lambda entry: entry[0])]


def _uncrossed(
    ends: tuple[float, float], others: Sequence[tuple[float, float]]
) -> tuple[float, float]:
    """Widen a pair until it holds both marks of each other pair, or neither."""
    start, end = ends
    for _ in others:
        for first, last in others:
            if (start < first < end) != (start < last < end):
                start, end = min(start, first - 0.001), max(end, last + 0.001)
    return start, end


def balanced(
    tokens: Sequence[Token], words: Sequence[OutputWord], habits: Enclosing
) -> Sequence[OutputWord]:
    """Mend the quotes and brackets in the translation of a sentence's tokens."""
    marks = sum(one.word in FAMILIES for side in (tokens, words) for one in side)
    if not (habits.is_learnt and 0 < marks <= _MOST_MARKS):
        return words
    return _Balancer(sorted(tokens, key=lambda token: token.start), words, habits).balanced()
