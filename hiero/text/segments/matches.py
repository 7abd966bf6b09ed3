"""What the translation memory finds for a text: an exact match, or near ones to repair."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple

_WORD = re.compile(r"(?<![\w%$])[^\W\d]{2,}")

Case = Literal["capitals", "capitalized", "lower"]  # how a sentence was typed


class Context(NamedTuple):
    """What tells two uses of one source text apart."""

    name: str = ""  # PO's msgctxt, or XLIFF's resname
    form: int | None = None  # which plural form is wanted, from 0
    file: str = ""  # the document's name, without folders


NO_CONTEXT = Context()


class ExactMatch(NamedTuple):
    """The translation that the corpus or a lesson has for this very text."""

    target: str
    origin: str  # as in "git.po, line 12" or "lesson 3"
    lesson: int | None = None
    context: Context = NO_CONTEXT  # in which it was written
    fits: bool = True  # whether that is the context in which it is wanted
    others: tuple[tuple[str, str], ...] = ()  # each other translation, with its origin
    agreement: float = 1.0  # the share of its words that equally fitting translations have


class Kept(NamedTuple):
    """How a match wrote one of the words that a frame keeps."""

    gap: str | None  # before it; None if its neighbour there is new
    placeholder: str = ""  # if the match gave it a number, as in %2$s


class Frame(NamedTuple):
    """A match's translation as a rule for the whole input, with gaps where the two differ."""

    gaps: tuple[tuple[int, int], ...]  # the tokens that each covers, in order
    target: tuple[str | int, ...]  # words, and gaps by their numbers from 1
    links: tuple[tuple[int, int], ...]  # of a token and a place in `target`
    kept: Mapping[int, Kept]  # by place in `target`
    guesses: int  # changes that no links place, and kept words that may have lost their translation
    # The kept tokens that the match translates freely, and such words of `target`.
    free: tuple[tuple[int, ...], tuple[str, ...]] = (), ()
    copies: int = 0  # changed words that it copies, since the match copied those in their place


class NearMatch(NamedTuple):
    """A pair whose source is much like a sentence."""

    source: str
    target: str
    origin: str
    similarity: float  # 1 less the edit distance in tokens, as a share of the longer text's
    changes: tuple[tuple[str, str], ...]  # its source's words, and the sentence's in their place
    case: Case  # for the sentence's translation: a capital, if it has one that its source lacks
    words: tuple[str, ...]  # of its target, as rules spell them
    # The rest needs links between its words.
    stale: frozenset[int] = frozenset()  # the places of the words that translate changed ones
    gone: frozenset[int] = frozenset()  # and of the key words whose source has simply gone
    frames: tuple[Frame, ...] = ()
    respellings: Mapping[str, str] = {}  # verbatim text that it translates, as <file> by <Datei>

    def surplus(self, output: Sequence[str], places: Collection[int]) -> list[str]:
        """List an output's words that the match has at some places, and no more often elsewhere."""
        elsewhere = Counter(word for at, word in enumerate(self.words) if at not in places)
        wanted = {self.words[at] for at in places}
        return [word for word in (Counter(output) - elsewhere).elements() if word in wanted]

    @property
    def added_words(self) -> set[str]:
        """The sentence's words, in lower case, that take the place of none like them."""
        folded = ((old.casefold(), new.casefold()) for old, new in self.changes)
        return {one for old, new in folded for one in _WORD.findall(new) if one not in old}
