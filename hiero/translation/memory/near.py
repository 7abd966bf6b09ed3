"""Finding a sentence's near matches, in the corpus and among the lessons."""

import re
from collections.abc import Callable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from hiero.models.lessons.lesson import MAX_WORDS
from hiero.models.memory.entry import MemoryEntry, memory_key, word_hashes
from hiero.models.memory.store import WHOLE
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.matches import Case, Frame, NearMatch
from hiero.text.segments.segment import Segment, Sentence, Token, is_mark
from hiero.translation.memory.edits import Change, changes_between, similarity
from hiero.translation.memory.frames import AlignedMatch, changes_to, frames_of, stale_places
from hiero.translation.memory.links import free_words, match_links
from hiero.translation.parts import Parts

LEAST_SIMILARITY = 0.6
LOOKED_AT, _KEPT = 6, 2


class _Text(NamedTuple):
    """Some tokens, and the line that they are from."""

    line: str
    tokens: Sequence[Token]
    case: Case

    def _typed(self, first: Token, last: Token) -> str:
        return self.line[first.start : last.end]

    def words(self) -> list[str]:
        """Spell each token as it was typed. Those of tokenised text do not know their places."""
        return [self._typed(one, one) or " ".join(one.words) for one in self.tokens]

    def stretch(self, places: range) -> str:
        tokens = self.tokens[places.start : places.stop]
        typed = self._typed(tokens[0], tokens[-1]) if tokens else ""
        return " ".join(typed.split() or self.words()[places.start : places.stop])

    def gaps(self) -> list[str | None]:
        """Find what was typed before each token, where that is only white space or nothing."""
        pairs = zip(self.tokens, self.tokens[1:], strict=False)
        found = (self.line[left.end : right.start] for left, right in pairs)
        return [None, *(None if gap.strip() else gap for gap in found)]


def _part(segment: Segment, place: int) -> _Text:
    """Take one of an entry's sentences, or all. Later ones keep the capital that opens them."""
    sentences = segment.sentences if place == WHOLE else segment.sentences[place : place + 1]
    tokens: list[Token] = []
    for first, *others in (sentence.tokens for sentence in sentences):
        typed = segment.text[first.start : first.end]
        is_recased = tokens and typed.casefold() == first.word.casefold()
        tokens += [first._replace(word=typed) if is_recased else first, *others]
    return _Text(segment.text, tokens, sentences[0].case if sentences else "capitalized")


class _Found(NamedTuple):
    entry: MemoryEntry
    place: int
    source: _Text
    changes: list[Change]
    rank: tuple[float, bool, float]  # its similarity, whether it is a lesson, and that of letters


def _with_new_names(found: _Found, target: _Text, text: _Text) -> tuple[_Text, _Text, int]:
    """Where a match has copied a word that is now another, put that in on both of its sides.

    So `ls-tree-Format` becomes `ls-files-Format`. Also returns how many words were put in.
    """
    sources, targets, count = list(found.source.tokens), list(target.tokens), 0
    for old, new in (change for change in found.changes if len(change.old) == len(change.new)):
        for at, token in zip(old, (text.tokens[place] for place in new), strict=True):
            if token.term or token.verbatim or sources[at].verbatim or is_mark(token.word):
                continue
            part = re.compile(rf"(?<![^-]){re.escape(sources[at].word)}(?![^-])", re.IGNORECASE)
            places = [place for place, one in enumerate(targets) if part.search(one.word)]
            if len(places) == 1:
                before, _, after = targets[places[0]].word.partition(
                    copy := part.findall(targets[places[0]].word)[0]
                )
                is_capitalized = (
                    copy[0].isupper() and sources[at].word.islower() and token.word.islower()
                )
                word = token.word.capitalize() if is_capitalized else token.word
                targets[places[0]] = targets[places[0]]._replace(word=before + word + after)
                sources[at], count = sources[at]._replace(word=token.word), count + 1
    return found.source._replace(tokens=sources), target._replace(tokens=targets), count


class NearMatcher:
    """`read` gives the tokens that the search would see in place of some others."""

    def __init__(
        self, parts: Parts, codec: TextCodec, read: Callable[[Sequence[Token]], list[Token]]
    ) -> None:
        assert parts.memory
        self._memory, self._rules = parts.memory, parts.teachable_rules
        self._lexicon, self._codec, self._read = parts.lexicon, codec, read

    def _compared(self, entry: MemoryEntry, place: int, text: _Text) -> _Found:
        source = _part(self._codec.segment(entry.source), place)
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

    def _aligned(self, source: _Text, target: _Text) -> AlignedMatch | None:
        """Link a match's words, which takes the corpus. A model with stored rules has none."""
        old = self._read(source.tokens)
        if not (self._rules and 0 < len(target.tokens) <= MAX_WORDS >= len(old)):
            return None
        links, anchors = match_links(old, target.tokens, self._rules, self._lexicon)
        by_target, free = {j: i for i, j in anchors}, free_words(old, target.tokens, self._lexicon)
        return AlignedMatch(old, target.tokens, target.gaps(), links, by_target, free)

    def _frames(
        self, found: _Found, aligned: AlignedMatch, target: _Text, text: _Text
    ) -> Iterator[Frame]:
        tokens = self._read(text.tokens)
        yield from frames_of(aligned, tokens)
        source, copied, count = _with_new_names(found, target, text)
        if count and (renamed := self._aligned(source, copied)):
            yield from (frame._replace(copies=count) for frame in frames_of(renamed, tokens))

    def _match(self, found: _Found, text: _Text, known: set[object]) -> NearMatch:
        """`known` has the frames of nearer matches, and gets this one's."""
        source, target = (
            found.source,
            _part(self._codec.target_segment(found.entry.target), found.place),
        )
        match = NearMatch(
            source.stretch(range(len(source.tokens))),
            target.stretch(range(len(target.tokens))),
            found.entry.origin,
            found.rank[0],
            tuple((source.stretch(old), text.stretch(new)) for old, new in found.changes),
            target.case if source.case == text.case != "capitals" != target.case else text.case,
            tuple(token.word for token in target.tokens),
        )
        if not (aligned := self._aligned(source, target)):
            return match
        frames = {
            (one.gaps, one.target): one
            for one in reversed([*self._frames(found, aligned, target, text)])
        }
        new = tuple(frame for key, frame in reversed(frames.items()) if key not in known)
        known.update(frames)
        changes, lexicon = changes_to(aligned, self._read(text.tokens)), self._lexicon
        deleted = stale_places(aligned, (change for change in changes if not change.new))
        return match._replace(
            stale=stale_places(aligned, changes),
            gone=frozenset(
                at for at in deleted if lexicon and lexicon.target.is_key(match.words[at])
            ),
            frames=new,
            respellings=aligned.respellings,
        )

    def matches(self, segment: Segment, sentence: Sentence, is_tuning: bool) -> list[NearMatch]:
        """Find the nearest matches of one of a segment's sentences.

        Tuning must not see its references. So it gets no pair that was held out, and none with
        the same source as its line.
        """
        text, line = (
            _Text(segment.text, sentence.tokens, sentence.case),
            memory_key(segment.typed).casefold(),
        )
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
