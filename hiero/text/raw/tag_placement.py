"""Markup on the way out: each pair of tags goes around the words that translate its content.

A pair takes one stretch of the words that its parent has and no sibling has, so the result is well
nested however the search has reordered them.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from hiero.text.segments.segment import OutputWord, TagPair, Token, is_mark

_NEAR = 4  # words


class PlacedTag(NamedTuple):
    text: str
    closes: bool


class _Placer:
    def __init__(self, words: Sequence[OutputWord], tokens: Sequence[Token] = ()) -> None:
        self._words, worded = words, [token for token in tokens if not is_mark(token.word)]
        self._token_starts = [token.start for token in worded]
        self._token_ends = [token.end for token in worded]
        # Per link: where its token starts and ends in the line, and its word's place in the output.
        links = sorted(
            (token.start, token.end, place)
            for place, word in enumerate(words)
            for token in word.linked
        )
        self._starts, self._ends = [link[0] for link in links], [link[1] for link in links]
        self._places = [link[2] for link in links]
        self._owners: list[int | None] = [None] * len(words)  # the innermost pair around each word

    def _linked_places(self, pair: TagPair) -> set[int]:
        first, end = bisect_right(self._ends, pair.start), bisect_left(self._starts, pair.end)
        return set(self._places[first:end])

    def best_stretch(self, pair: TagPair, room: range) -> range:
        """The free stretch with the most words of the pair's own, less the words of others."""
        own = self._linked_places(pair)
        if not own:
            return range(0)
        best, best_score = range(0), 0
        start, score = max(room.start, min(own)), 0
        for place in range(start, min(room.stop, max(own) + 1)):
            is_free = self._owners[place] == pair.parent
            score += 1 if place in own else -bool(self._words[place].linked)
            if not is_free or score < 0 or (score == 0 and place == start):
                start, score = place + 1, 0
            elif place in own and score >= best_score:
                best, best_score = range(start, place + 1), score
        return best

    def _empty_place(self, pair: TagPair, room: range) -> int:
        """Where to put a pair left without words: after the word before it, outside any sibling."""
        before = bisect_right(self._ends, pair.start)
        place = min(max(self._places[before - 1] + 1 if before else 0, room.start), room.stop)
        owners = self._owners
        while room.start < place < room.stop and owners[place - 1] == owners[place] != pair.parent:
            place += 1
        return place

    def _spare_word(self, pair: TagPair, place: int, room: range) -> range:
        """Give a pair whose words got no translation the nearest free word, so that it shows.

        A word that translates nothing else is the likeliest to stand for its words.
        """
        first, end = (
            bisect_right(self._token_ends, pair.start),
            bisect_left(self._token_starts, pair.end),
        )
        near = range(max(room.start, place - _NEAR), min(room.stop, place + _NEAR))
        free = [
            at
            for at in near
            if self._owners[at] == pair.parent and not is_mark(self._words[at].word)
        ]
        if first >= end or not free:
            return range(place, place)
        best = min(free, key=lambda at: abs(at - place + 0.25) + 2 * bool(self._words[at].linked))
        return range(best, best + 1)

    def _to_the_edge(self, pair: TagPair, stretch: range, room: range) -> range:
        """Widen a pair's stretch to the end of the sentence beyond which its other tag lies."""
        if not pair.opening:
            return range(room.start, stretch.stop if stretch else room.start)
        if not pair.closing:
            return range(stretch.start if stretch else room.stop, room.stop)
        return stretch

    def place_siblings(self, pairs: dict[int, TagPair], room: range) -> dict[int, range]:
        stretches: dict[int, range] = {}
        whole_last = sorted(
            pairs.items(), key=lambda item: bool(item[1].opening and item[1].closing)
        )
        for index, pair in whole_last:
            stretch = stretches[index] = self._to_the_edge(
                pair, self.best_stretch(pair, room), room
            )
            self._owners[stretch.start : stretch.stop] = [index] * len(stretch)
        empty = {
            at: one
            for at, one in pairs.items()
            if not stretches[at] and one.opening and one.closing
        }
        for index, pair in empty.items():
            stretch = stretches[index] = self._spare_word(pair, self._empty_place(pair, room), room)
            self._owners[stretch.start : stretch.stop] = [index] * len(stretch)
        return stretches


def stretch_for(start: int, end: int, words: Sequence[OutputWord]) -> range:
    """Find the words that a lone pair around this part of the line would go around."""
    return _Placer(words).best_stretch(TagPair("", "", start, end, None), range(len(words)))


def place_tags(
    pairs: Sequence[TagPair], words: Sequence[OutputWord], tokens: Sequence[Token] = ()
) -> dict[int, list[PlacedTag]]:
    """The tags to write before each word, in order. Those after the last are at `len(words)`."""
    tags: dict[int, list[PlacedTag]] = defaultdict(list)
    if not pairs:
        return tags
    children: dict[int | None, dict[int, TagPair]] = defaultdict(dict)
    for index, pair in enumerate(pairs):
        children[pair.parent][index] = pair
    placer = _Placer(words, tokens)

    def write_children(parent: int | None, room: range) -> None:
        stretches = placer.place_siblings(children[parent], room)
        for index in sorted(stretches, key=lambda i: (stretches[i].start, stretches[i].stop, i)):
            pair, stretch = pairs[index], stretches[index]
            tags[stretch.start] += [PlacedTag(pair.opening, False)] * bool(pair.opening)
            write_children(index, stretch)
            tags[stretch.stop] += [PlacedTag(pair.closing, True)] * bool(pair.closing)

    write_children(None, range(len(words)))
    return tags
