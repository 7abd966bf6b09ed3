"""A sentence, or a side of its match, as tokens that still know how they were typed."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from hiero.models.memory.store import WHOLE
from hiero.text.segments.matches import Case
from hiero.text.segments.segment import Segment, Token, is_mark
from hiero.translation.memory.edits import Change


class Excerpt(NamedTuple):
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


def excerpt_of(segment: Segment, place: int) -> Excerpt:
    """Take one of an entry's sentences, or all. Later ones keep the capital that opens them."""
    sentences = segment.sentences if place == WHOLE else segment.sentences[place : place + 1]
    tokens: list[Token] = []
    for first, *others in (sentence.tokens for sentence in sentences):
        typed = segment.text[first.start : first.end]
        is_recased = tokens and typed.casefold() == first.word.casefold()
        tokens += [first._replace(word=typed) if is_recased else first, *others]
    return Excerpt(segment.text, tokens, sentences[0].case if sentences else "capitalized")


def _renamed(word: str, old: str, new: str) -> str | None:
    """Put `new` for `old` in a word, or in one of its hyphenated parts. None if it is not there."""
    if not (copy := re.search(rf"(?<![^-]){re.escape(old)}(?![^-])", word, re.IGNORECASE)):
        return None
    new = new.capitalize() if copy[0][0].isupper() and old.islower() and new.islower() else new
    return word[: copy.start()] + new + word[copy.end() :]


def with_new_names(
    source: Excerpt,
    target: Excerpt,
    changes: Sequence[Change],
    tokens: Sequence[Token],
    left_out: Collection[str],
) -> tuple[Excerpt, Excerpt, int]:
    """Where a match has copied a word that `tokens` change, put the new one in on both its sides.

    So `ls-tree-Format` becomes `ls-files-Format`. Words that are `left_out` go only into such
    compounds. Also returns how many words were put in.
    """
    sources, targets, count = list(source.tokens), list(target.tokens), 0
    for change in (one for one in changes if len(one.old) == len(one.new)):
        for at, token in zip(change.old, (tokens[place] for place in change.new), strict=True):
            if token.term or token.verbatim or sources[at].verbatim or is_mark(token.word):
                continue
            words = (_renamed(one.word, sources[at].word, token.word) for one in targets)
            if len(copies := [(place, word) for place, word in enumerate(words) if word]) == 1:
                place, word = copies[0]
                if token.word in left_out and word.casefold() == token.word.casefold():
                    continue
                targets[place] = targets[place]._replace(word=word)
                sources[at], count = sources[at]._replace(word=token.word), count + 1
    return source._replace(tokens=sources), target._replace(tokens=targets), count
