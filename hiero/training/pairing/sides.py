"""One language's sentences, as the numbers that pairing works with."""

import unicodedata
from array import array
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import regex

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.base.normal_forms import in_normal_form
from hiero.text.corpus.vocabulary import Vocabulary

_SYLLABIC = r"\p{Han}\p{Hangul}"  # a letter of these says about as much as a stem
_TOKEN = regex.compile(
    rf"[{_SYLLABIC}]|\d+|[\p{{Hiragana}}\p{{Line_Break=SA}}]{{1,3}}"
    rf"|[[\p{{L}}\p{{M}}]--[{_SYLLABIC}\p{{Hiragana}}\p{{Line_Break=SA}}]]+|[?!:;(%\u00a7=+]",
    regex.VERSION1,
)
_LOOKALIKES = str.maketrans("kzyjw", "cciiv")
_STEM, _LOOK = 5, 4  # letters
MOST_WORDS = 150  # of a sentence that count
_CLOSERS = " \"')]\u00bb\u00ab\u201c\u201d\u2019"
_ENDINGS = {".": 1, "!": 1, "?": 1, "\u3002": 1, "\u0964": 1, ":": 2, ";": 3, ",": 4}
_SIZES = (8, 20, 50)  # letters, between the classes of a sentence's length


class Unpaired(NamedTuple):
    """A sentence of a document."""

    text: str
    landmark: str = ""  # of its passage
    ends_passage: bool = False


@lru_cache(maxsize=1 << 17)
def stem_of(token: str) -> str:
    if token.isdecimal():
        return "".join(str(unicodedata.decimal(digit)) for digit in token)
    return token.casefold()[:_STEM]


def look_of(stem: str) -> str:
    """Spell a stem so that a name or a loan word looks the same in both languages."""
    if not stem[0].isalpha():
        return stem
    letters = (one for one in in_normal_form("NFD", stem) if not "\u0300" <= one < "\u0370")
    return "".join(letters).replace("ph", "f").translate(_LOOKALIKES)[:_LOOK]


def stems_of(text: str) -> list[str]:
    return list(map(stem_of, _TOKEN.findall(in_normal_form("NFKC", text))[:MOST_WORDS]))


def _ending(sentence: Unpaired) -> int:
    return _ENDINGS.get(in_normal_form("NFKC", sentence.text.rstrip(_CLOSERS)[-1:]), 0)


def _seams(sentences: Sequence[Unpaired]) -> Iterator[int]:
    for sentence, following in zip(sentences, [*sentences[1:], Unpaired("")], strict=False):
        yield 4 * _ending(sentence) + 2 * following.text[:1].islower() + sentence.ends_passage


class Side(NamedTuple):
    """The sentences of all documents in one language, end to end."""

    stems: Runs
    lengths: Array  # in letters
    seams: Array  # the class of each sentence's end, which tells how likely it is to end a bead
    shapes: Array  # its class by length and ending, which tells how likely it is to be left out
    landmarks: Array  # numbered alike on both sides


def side_of(sentences: Sequence[Unpaired], stems: Vocabulary, landmarks: Vocabulary) -> Side:
    values, offsets = array("i"), [0]
    for sentence in sentences:
        values.extend(map(stems.__getitem__, stems_of(sentence.text)))
        offsets.append(len(values))
    lengths = np.array([len(one.text) - one.text.count(" ") for one in sentences], np.int64)
    is_ended = np.array([_ending(one) > 0 for one in sentences], np.int64)
    return Side(
        Runs(np.array(offsets), np.array(values, np.int32)),
        lengths,
        np.fromiter(_seams(sentences), np.int64),
        2 * np.searchsorted(_SIZES, lengths) + is_ended,
        np.array([landmarks[one.landmark] for one in sentences], np.int64),
    )
