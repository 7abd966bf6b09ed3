"""What stands between two tokens: nothing, a space, or a space of another kind.

Unicode's classes of marks give a first guess. A small linear model, learnt from the target side of
the corpus, overrules it where the corpus does otherwise.
"""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import regex

from hiero.text.segments.scripts import is_unspaced, script_of
from hiero.text.segments.segment import SPACE, SYMBOLS, is_mark

GUESS_WEIGHT = 2.0  # what the first guess adds to the score of its gap
_OPENING, _CLOSING = "opening ", "closing "
_LEANS_LEFT = regex.compile(
    rf"[\p{{Pe}}\p{{Pf}}\p{{Terminal_Punctuation}}%\u2026\u05be/-]|'\w.*|{_CLOSING}."
)
_LEANS_RIGHT = regex.compile(rf"[\p{{Ps}}\p{{Pi}}\u00bf\u00a1\u05be/-]|\w.*'|{_OPENING}.")
_QUOTES = {'"': '"\u201c\u201d\u201e', "'": "'\u2018\u2019"}  # with those that they may pair with
# Pairs as German has them, in which a quote does the opposite of what Unicode says.
_TURNED_QUOTES = {"\u00bb": "\u00ab", "\u203a": "\u2039", "\u201e": "\u201c", "\u201a": "\u2018"}
_OPENING_QUOTES = "\u201c\u201e\u2018"


class Joint(NamedTuple):
    """The place between two tokens."""

    guess: str
    features: tuple[str, ...]  # none, where a space is certain


@lru_cache(maxsize=1 << 16)
def _shape(word: str) -> str:
    """A token's class for spacing: a mark or symbol itself, or a word's script.

    A clitic's shape also has its apostrophe.
    """
    if is_mark(word) or word in SYMBOLS:
        return word
    return "'" * word.startswith("'") + script_of(word) + "'" * word.endswith("'")


def _shapes(words: Sequence[str]) -> list[str]:
    """The words' shapes, with quotes that may do either told apart as opening and closing."""
    shapes = list(map(_shape, words))
    for opening, closing in _TURNED_QUOTES.items():
        quotes = [place for place, word in enumerate(words) if word in (opening, closing)]
        if quotes and [words[place] for place in quotes] == [opening, closing] * (len(quotes) // 2):
            for count, place in enumerate(quotes):
                shapes[place] = (_CLOSING if count % 2 else _OPENING) + words[place]
    for straight, family in _QUOTES.items():
        if straight not in words:
            continue
        last_word = max((at for at, word in enumerate(words) if not is_mark(word)), default=0)
        last_quote = max(at for at, word in enumerate(words) if word in family)
        is_open = False
        for place, word in enumerate(words):
            if word != straight:
                is_open = word in _OPENING_QUOTES if word in family else is_open
                continue
            if not place or words[place - 1] != straight:  # '' is one quote
                # One that nothing closes opens only where a quotation is to be expected.
                is_expected = place < last_quote or not place or words[place - 1] in ":,"
                is_open = not is_open and place < last_word and is_expected
            shapes[place] = (_OPENING if is_open else _CLOSING) + straight
    return shapes


@lru_cache(maxsize=1 << 12)
def _kind(shape: str) -> str:
    """A coarser class than a shape, in which all words are alike."""
    return "word" if shape.isupper() or shape in SYMBOLS else shape


def _is_wide_mark(shape: str) -> bool:
    """Whether this is a Chinese or Japanese punctuation mark, which brings its own room."""
    return is_mark(shape) and unicodedata.east_asian_width(shape[0]) in "WF"


@lru_cache(maxsize=1 << 12)
def _leans_together(left: str, right: str) -> bool:
    if _LEANS_RIGHT.fullmatch(left) or _LEANS_LEFT.fullmatch(right):
        return True
    return _is_wide_mark(left) or _is_wide_mark(right)


def joints(words: Sequence[str], presegmented: bool) -> Iterator[Joint]:
    """One joint for each word but the first."""
    shapes = ["", *_shapes(words), ""]
    for place in range(1, len(words)):
        left, right = words[place - 1].lower(), words[place].lower()
        before, left_shape, right_shape, after = shapes[place - 1 : place + 3]
        if SPACE in (left, right):
            yield Joint("", ())
            continue
        unspaced = is_unspaced(left), is_unspaced(right)
        if left_shape == right_shape and left_shape.isalpha() and not unspaced[0]:
            yield Joint(" ", ())
            continue
        if any(unspaced) and presegmented:
            guess = " "
        else:
            guess = "" if all(unspaced) or _leans_together(left_shape, right_shape) else " "
        pair = f"{left_shape}|{right_shape}"
        if unspaced[0] != unspaced[1] and not (is_mark(left) or is_mark(right)):
            # Writers vary most here, as in 13 岁 or 13岁, and single words only add noise.
            yield Joint(guess, (f"shapes {pair}", "unspaced script beside another"))
            continue
        features = (
            f"left {left}",
            f"right {right}",
            f"shapes {pair}",
            f"kinds {_kind(left_shape)}|{_kind(right_shape)}",
            f"words {left}|{right}",
            f"left word {left}|{right_shape}",
            f"right word {left_shape}|{right}",
            f"before {before}|{pair}",
            f"after {pair}|{after}",
        )
        yield Joint(guess, features)


@dataclass(frozen=True)
class Spacing:
    gaps: Sequence[str] = ("", " ")  # all that the corpus puts between tokens
    weights: Mapping[str, Sequence[float]] = field(default_factory=dict)  # per feature and gap
    marks: frozenset[str] = frozenset()  # those that the corpus has
    presegmented: bool = False
    apostrophe: str = "'"  # as written inside words
    digit_space: str = ""  # as written inside 10 000, if the corpus has such numbers

    def _choose(self, joint: Joint) -> str:
        rows = [self.weights[name] for name in joint.features if name in self.weights]
        if not rows:
            return joint.guess
        scores = [sum(column) for column in zip(*rows, strict=True)]
        scores[self.gaps.index(joint.guess)] += GUESS_WEIGHT
        return self.gaps[scores.index(max(scores))]

    def gaps_before(self, words: Sequence[str]) -> list[str]:
        """What to write before each word."""
        return ["", *map(self._choose, joints(words, self.presegmented))][: len(words)]
