"""What Unicode says about scripts."""

import unicodedata
from functools import lru_cache
from typing import Literal

import regex

# The letters of scripts that put no spaces between words, as the inside of a character class.
UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\u30fc\p{Line_Break=Complex_Context}"
_UNSPACED_LETTER = regex.compile(f"[{UNSPACED}]")
_UNSPACED_RUN = regex.compile(f"[{UNSPACED}]+")
_SPACE_IN_RUN = regex.compile(f"(?<=[{UNSPACED}]) (?=[{UNSPACED}])")
_SPACES_PER_LETTER = 0.12  # Thai has about 0.03 as it is written, and 0.2 once segmented
_LETTERS_PER_WORD = 5  # a longer run is likely to be several words


@lru_cache(maxsize=1 << 16)
def is_unspaced(word: str) -> bool:
    return bool(_UNSPACED_LETTER.match(word))


@lru_cache(maxsize=1 << 16)
def script_of(word: str) -> str:
    """The script of the first letter, as Unicode's names of letters begin: LATIN, THAI, CJK."""
    letter = next(filter(str.isalnum, word), " ")
    return unicodedata.name(letter, "UNKNOWN").split()[0]


def looks_unsegmented(text: str) -> bool:
    """Whether much of the text is in long runs of a script without spaces."""
    runs = _UNSPACED_RUN.findall(text)
    letters = sum(map(len, runs))
    return 3 * letters > len(text) and letters > _LETTERS_PER_WORD * len(runs)


def is_presegmented(text: str) -> bool:
    """Whether a script without spaces has been given them between all its words."""
    letters = sum(map(len, _UNSPACED_RUN.findall(text)))
    return len(_SPACE_IN_RUN.findall(text)) > _SPACES_PER_LETTER * letters


def main_script(text: str) -> Literal["chinese", "japanese", "korean", "unspaced", "spaced"]:
    """What most of a text is written in, as far as that matters for finding its words."""
    letters = len(regex.findall(r"[\p{L}\p{M}]", text))
    han, kana, hangul, unspaced = (
        len(regex.findall(f"[{members}]", text))
        for members in (r"\p{Han}", r"\p{Hiragana}\p{Katakana}", r"\p{Hangul}", UNSPACED)
    )
    if 4 * hangul > letters:
        return "korean"
    if 4 * unspaced <= letters or is_presegmented(text):
        return "spaced"
    if 2 * (han + kana) < unspaced:
        return "unspaced"
    return "japanese" if 10 * kana > han else "chinese"
