"""The one type that carries a line from the input to the output.

A `Segment` is a line with its sentences. Whatever lies around and between those, such as block
tags, tabs and list markers, is its *frame*, and is copied. Tokens and tags know their places in
the line, so the way out never has to look for them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from hiero.text.segments.matches import Case, ExactMatch, NearMatch
from hiero.text.trees.shapes import Shape

Words = tuple[str, ...]
MAX_LINE_WORDS = 100_000

# Text that must come through unchanged is *verbatim*. Rules and language models see only a
# symbol for its kind. Raw text has no such words of its own, since tags are never words.
NUMBER, PLACEHOLDER, CODE, EMOJI, TAG = "<number>", "<placeholder>", "<code>", "<emoji>", "<tag>"
# In a training pair, verbatim text that the other side lacks. No rule may write it.
UNMATCHED = "<unmatched>"
# A space in a script that has none between words. There it is punctuation.
SPACE = "<space>"
SYMBOLS = frozenset([NUMBER, PLACEHOLDER, CODE, EMOJI, TAG, UNMATCHED, SPACE])


@lru_cache(maxsize=1 << 16)
def is_mark(word: str) -> bool:
    """Whether a token is punctuation or a sign, rather than a word or verbatim text."""
    return word in (SPACE, EMOJI) or not any(map(str.isalnum, word))


class Term(NamedTuple):
    """Source words that the search takes as one, with only these translations."""

    words: Words
    targets: Mapping[Words, str]  # the words that the search sees, and the text as it was listed
    form_scores: Mapping[Words, float] | None = None  # of its targets, if they have other forms


class Guess(NamedTuple):
    """A translation that comes with a new word."""

    target: Words
    values: Mapping[str, float]  # of its features
    basis: tuple[str, str] | None = None  # a known word and its translation; None if spelt out


class Token(NamedTuple):
    word: str  # as the model spells it; of a term, its first word
    start: int = 0  # its place in `Segment.text`
    end: int = 0
    verbatim: str = ""  # what was typed, where `word` is a symbol
    positional: bool = False  # verbatim text such as %s, which means something only in its turn
    term: Term | None = None
    whole: "Token | None" = None  # the word that it is a part of, if that is cut
    reach: int = 1  # the tokens of its word, from this one on; 0 for a later part
    is_new: bool = False  # whether it is a word that the corpus and the lessons lack
    guesses: Sequence[Guess] = ()
    copy_values: Mapping[str, float] | None = None  # of its copy's features, beside PassThrough

    @property
    def words(self) -> Words:
        return self.term.words if self.term else (self.word,)

    @property
    def spelling(self) -> str:
        return self.verbatim or self.word


class TagPair(NamedTuple):
    """Inline tags around `Segment.text[start:end]`. One that is outside the sentence is empty."""

    opening: str
    closing: str
    start: int
    end: int
    parent: int | None  # the pair around it, by its index in `Sentence.tags`


class Arc(NamedTuple):
    """An edge of a lattice. It leads from a node to one with a higher number."""

    start: int
    end: int
    token: Token | None  # None if it is empty
    features: Mapping[str, float]


@dataclass
class Sentence:
    """What one search translates. It stands for `Segment.text[start:end]`."""

    tokens: list[Token]
    start: int = 0
    end: int = 0
    tags: Sequence[TagPair] = ()  # outer pairs before inner ones
    case: Case = "capitalized"
    exact: ExactMatch | None = None  # with one, it is a single term that is written as listed
    replaced: Sequence[Token] = ()  # the tokens that this term stands for
    near: Sequence[NearMatch] = ()  # the nearest first
    # Of a lattice, sorted, each on a path from node 0 to the last. `tokens` then has all of theirs.
    arcs: Sequence[Arc] = ()
    shape: Shape = ()  # of its parse over the tokens, for rules that match one


class AccessKey(NamedTuple):
    """A marker, as in `_Open`, that was taken out from before `Segment.text[place]`."""

    marker: str
    place: int


@dataclass
class Segment:
    text: str
    sentences: list[Sentence]
    access_key: AccessKey | None = None
    too_long: bool = False  # over MAX_LINE_WORDS; it then has no sentences
    unrecalled: "Segment | None" = (
        None  # the same without the corpus's exact matches, if it has any
    )

    @property
    def typed(self) -> str:
        """The text with its access key."""
        if self.access_key is None:
            return self.text
        marker, place = self.access_key
        return self.text[:place] + marker + self.text[place:]

    @property
    def is_lattice(self) -> bool:
        """Whether the line is a lattice, in which case it has just one sentence."""
        return bool(self.sentences and self.sentences[0].arcs)

    @property
    def tokens(self) -> list[Token]:
        return [token for sentence in self.sentences for token in sentence.tokens]


class OutputWord(NamedTuple):
    word: str
    linked: tuple[Token, ...] = ()  # the tokens that it translates
    origin: Token | None = None  # the token that it copies, or the term that it is a word of
    gap: str | None = None  # before it, if a match in the memory or a compound settles that
    places: tuple[int, ...] = ()  # of the words that it is linked to, in their sentence
    guess: Guess | None = None  # that it is a word of
    form: str = ""  # how it is written, if it is a part of a compound

    @property
    def spelling(self) -> str:
        return self.origin.verbatim if self.origin and self.origin.verbatim else self.word
