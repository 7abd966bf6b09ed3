"""Finding a sentence's near matches, in the corpus and among the lessons."""

from collections.abc import Callable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from hiero.models.lessons.lesson import MAX_WORDS
from hiero.models.memory.entry import MemoryEntry, memory_key, word_hashes
from hiero.models.memory.store import WHOLE
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.matches import Frame, NearMatch
from hiero.text.segments.segment import Segment, Sentence, Token
from hiero.translation.memory.edits import Change, changes_between, similarity
from hiero.translation.memory.excerpts import Excerpt, excerpt_of, with_new_names
from hiero.translation.memory.frames import AlignedMatch, changes_to, frames_of, stale_places
from hiero.translation.memory.links import free_words, match_links
from hiero.translation.parts import Parts

LEAST_SIMILARITY = 0.6
LOOKED_AT, _KEPT = 6, 2  # matches: those that are compared as typed, and the best of them
_GETS_CAPITAL = "lower", "lower", "capitalized"  # the cases of its source, the input and its target


class _Found(NamedTuple):
    entry: MemoryEntry
    place: int
    source: Excerpt
    changes: list[Change]
    rank: tuple[float, bool, float]  # its similarity, whether it is a lesson, and that of letters


class NearMatcher:
    """`read` gives the tokens that the search would see in place of some others."""

    def __init__(
        self, parts: Parts, codec: TextCodec, read: Callable[[Sequence[Token]], list[Token]]
    ) -> None:
        assert parts.memory
        self._memory, self._rules = parts.memory, parts.teachable_rules
        self._lexicon, self._codec, self._read = parts.lexicon, codec, read

    def _compared(self, entry: MemoryEntry, place: int, text: Excerpt) -> _Found:
        source = excerpt_of(self._codec.segment(entry.source), place)
        old, new = source.words(), text.words()
        changes = changes_between(old, new)
        letters = SequenceMatcher(None, "".join(old), "".join(new)).quick_ratio()
        rank = similarity(changes, (len(old), len(new))), bool(entry.lesson), letters
        return _Found(entry, place, source, changes, rank)

    def _entries(
        self, tokens: Sequence[Token], is_tuning: bool
    ) -> Iterator[tuple[MemoryEntry, int]]:
        taught, limits = self._rules and self._rules.taught(), (LEAST_SIMILARITY, LOOKED_AT)
        if taught:
            words = [word for token in tokens for word in token.words]
            yield from ((entry, WHOLE) for entry in taught.near(words, *limits))
        for entry, place in self._memory.near(word_hashes(tokens), *limits, is_tuning):
            if not (taught and taught.like(entry.source)):  # a lesson has corrected it
                yield entry, place

    def _aligned(self, source: Excerpt, target: Excerpt) -> AlignedMatch | None:
        """Link a match's words, which takes the corpus. A model with stored rules has none."""
        old = self._read(source.tokens)
        if not (self._rules and 0 < len(target.tokens) <= MAX_WORDS >= len(old)):
            return None
        links, anchors = match_links(old, target.tokens, self._rules, self._lexicon)
        by_target, free = {j: i for i, j in anchors}, free_words(old, target.tokens, self._lexicon)
        return AlignedMatch(old, target.tokens, target.gaps(), links, by_target, free)

    def _frames(
        self, found: _Found, aligned: AlignedMatch, target: Excerpt, text: Excerpt
    ) -> Iterator[Frame]:
        tokens = self._read(text.tokens)
        yield from frames_of(aligned, tokens)
        # A gap copies an unknown word too, and then the reviser is told of it.
        unknown = {one.word for one in tokens if self._rules and not self._rules.has_rule(one.word)}
        source, copied, count = with_new_names(
            found.source, target, found.changes, text.tokens, unknown
        )
        if count and (renamed := self._aligned(source, copied)):
            yield from (frame._replace(copies=count) for frame in frames_of(renamed, tokens))

    def _match(self, found: _Found, text: Excerpt, known: set[object]) -> NearMatch:
        """`known` has the frames of nearer matches, and gets this one's."""
        source, translation = found.source, self._codec.target_segment(found.entry.target)
        target = excerpt_of(translation, found.place)
        match = NearMatch(
            source.stretch(range(len(source.tokens))),
            target.stretch(range(len(target.tokens))),
            found.entry.origin,
            found.rank[0],
            tuple((source.stretch(old), text.stretch(new)) for old, new in found.changes),
            "capitalized" if (source.case, text.case, target.case) == _GETS_CAPITAL else text.case,
            tuple(token.word for token in target.tokens),
        )
        if not (aligned := self._aligned(source, target)):
            return match
        frames: list[Frame] = []
        for frame in self._frames(found, aligned, target, text):
            frames += [frame] * ((frame.gaps, frame.target) not in known)
            known.add((frame.gaps, frame.target))
        changes, lexicon = changes_to(aligned, self._read(text.tokens)), self._lexicon
        deleted = stale_places(aligned, (change for change in changes if not change.new))
        gone = frozenset(at for at in deleted if lexicon and lexicon.target.is_key(match.words[at]))
        stale, respellings = stale_places(aligned, changes), aligned.respellings
        return match._replace(stale=stale, gone=gone, frames=tuple(frames), respellings=respellings)

    def matches(self, segment: Segment, sentence: Sentence, is_tuning: bool) -> list[NearMatch]:
        """Find the nearest matches of one of a segment's sentences.

        Tuning must not see its references. So it gets no pair that was held out, and none with
        the same source as its line.
        """
        text = Excerpt(segment.text, sentence.tokens, sentence.case)
        line = memory_key(segment.typed).casefold()
        if not 0 < len(text.tokens) <= MAX_WORDS:
            return []
        found = [
            self._compared(entry, place, text)
            for entry, place in self._entries(text.tokens, is_tuning)
            if not (is_tuning and memory_key(entry.source).casefold() == line)
        ]
        best, known = sorted(found, key=lambda one: one.rank, reverse=True), set[object]()
        distinct = {(one.entry.target, one.place): one for one in reversed(best)}
        best = [one for one in best if distinct[one.entry.target, one.place] is one]
        return [self._match(one, text, known) for one in best[:_KEPT]]
